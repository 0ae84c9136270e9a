import { DAY_MS } from '@/lib/platform/clock'
import type { Context } from '@/lib/platform/context'
import { withoutSecrets } from '@/lib/platform/log-secrets'
import { findProxyWarnings } from '@/lib/policy/sources/proxies'
import type { SourceView } from '@/lib/policy/sources/status'
import { counted, listed, type Warning } from '../warnings'

/** By INFO, since hosted services often forbid CONFIG. A Redis that does not answer has a warning of its own. */
export async function checkEviction({ redis }: Context): Promise<Warning[]> {
  const servers = 'nodes' in redis ? redis.nodes('master') : [redis]
  const infos = await Promise.all(servers.map((server) => server.info('memory').catch(() => '')))
  const [policy] = infos
    .filter((info) => /^maxmemory:[1-9]/m.test(info))
    .flatMap((info) => /^maxmemory_policy:(?!noeviction)(\S+)/m.exec(info)?.[1] ?? [])
  if (!policy) return []
  return [
    {
      code: 'redis_evicts',
      severity: 'warning',
      title: 'Redis may throw counts away when it is full',
      meaning: `Its policy is ${policy}. A bucket that is thrown away starts full, and a quota or a cap can overshoot while its count is rebuilt.`,
      advice: 'Set `maxmemory-policy noeviction`, and share this Redis with no cache.',
    },
  ]
}

/** A list is due again as soon as it is stale, so that alone is no fault until a second refresh has been missed. */
export function checkAddressLists(sources: SourceView[]): Warning[] {
  const stale = sources.filter(
    ({ state, age_seconds, refresh_seconds }) =>
      state === 'error' || state === 'expired' || (state === 'stale' && (age_seconds ?? 0) > 2 * refresh_seconds),
  )
  if (stale.length === 0) return []
  const error = stale.find((source) => source.error)?.error
  return [
    {
      code: 'address_lists_stale',
      severity: 'warning',
      title: `${counted(stale.length, 'address list')} could not be kept fresh`,
      meaning: `The addresses of ${listed(stale.flatMap(({ cdn, crawlers }) => cdn ?? crawlers))} are old or missing. Impostors may go unnoticed, and real crawlers unverified.`,
      advice: 'See that the worker is running, and can reach the internet.',
      ...(error && { detail: withoutSecrets(error) }),
      href: '/admin/verification',
    },
  ]
}

/** By the addresses in the ledger, which also show a proxy that sends no X-Forwarded-For. */
export async function checkProxies(context: Context): Promise<Warning[]> {
  const [proxy] = await findProxyWarnings(context)
  if (!proxy) return []
  return [
    {
      code: 'untrusted_proxy',
      severity: 'warning',
      title: `${proxy.site_name} seems to be behind a proxy that hides its clients`,
      meaning: proxy.message,
      advice: proxy.trusted_proxies
        ? 'If it is yours, add it to `TRUSTED_PROXIES`, and restart.'
        : 'Have it send `X-Forwarded-For`.',
      href: '/admin/verification',
    },
  ]
}

export async function checkStripeWebhooks({ db, config, now }: Context): Promise<Warning[]> {
  if (!config.stripe) return []
  const since = new Date(now() - DAY_MS)
  const [state, latest, failed] = await Promise.all([
    db.stripeState.findUnique({ where: { id: 1 } }),
    db.stripeDelivery.findFirst({ orderBy: { receivedAt: 'desc' } }),
    db.stripeDelivery.findFirst({
      where: { outcome: 'failed', receivedAt: { gt: since } },
      orderBy: { receivedAt: 'desc' },
    }),
  ])
  const warn = (title: string, advice: string, detail?: string | null): Warning[] => [
    {
      code: 'webhooks_failing',
      severity: 'warning',
      title,
      meaning: 'Payments, refunds and disputes are noticed up to an hour late, when the worker asks Stripe itself.',
      advice,
      ...(detail && { detail: withoutSecrets(detail) }),
      href: '/admin/settings/stripe',
    },
  ]
  if (isOnlyBadSince(since, state?.rejectedAt, latest?.receivedAt)) {
    return warn(
      'Stripe’s webhooks have the wrong signature',
      'Set `STRIPE_WEBHOOK_SECRET` to the endpoint’s signing secret.',
    )
  }
  if (failed) {
    return warn(
      'A webhook from Stripe could not be acted on',
      'Stripe sends it again. Remove the cause that the error names.',
      failed.failure,
    )
  }
  if (state?.reconciliationFinds) {
    return warn('Stripe had news that no webhook brought', 'Check the endpoint’s URL and events in Stripe’s dashboard.')
  }
  return []
}

export async function checkAirPayCallbacks({ db, config, now }: Context): Promise<Warning[]> {
  const state = config.airpay && (await db.airPayState.findUnique({ where: { id: 1 } }))
  if (!isOnlyBadSince(new Date(now() - DAY_MS), state?.unsignedCallbackAt, state?.signedCallbackAt)) return []
  return [
    {
      code: 'webhooks_failing',
      severity: 'warning',
      title: 'AirPay’s callbacks come without a good signature',
      meaning: 'No payment is lost, since each is confirmed with AirPay itself, but one may be noticed late.',
      advice: 'Check `AIRPAY_SECRET_KEY`, and that no proxy changes the callback’s body or headers.',
      href: '/admin/settings/airpay',
    },
  ]
}

/** Anyone can send a bad one, so it counts only while no good one has followed. */
function isOnlyBadSince(since: Date, badAt: Date | null | undefined, goodAt: Date | null | undefined): boolean {
  return !!badAt && badAt > since && (!goodAt || badAt > goodAt)
}
