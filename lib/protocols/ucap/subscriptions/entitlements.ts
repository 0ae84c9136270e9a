import { z } from 'zod'
import { cancelLicense } from '@/lib/licensing/cancellation'
import { LICENSE_PARTS, type LicenseRow } from '@/lib/licensing/license-schemas'
import { loadTimelines } from '@/lib/licensing/load-timeline'
import { entitlementOfLicense, priceOfLicense } from '@/lib/licensing/offer'
import { DAY_MS } from '@/lib/platform/clock'
import type { Services } from '@/lib/platform/context'
import { WayleaveError } from '@/lib/platform/errors'
import { lookupKey, timeOrNull, timeView } from '@/lib/platform/fields'
import type { Prisma } from '@/lib/platform/generated/client'
import { periodEndAt } from '@/lib/pricing/timeline'
import type { Call } from '../calls/call'
import { agentOf, hasScope, TO_CANCEL, TO_LIST, TO_SEE_PRICES } from './agent'
import { allowancesOf, featuresOf, tierPriceOf, tierPriceView } from './tier'

const ENDED_SHOWN_MS = 30 * DAY_MS
const MAX_LISTED = 200

/** A license that has started. */
export const entitlementView = z.object({
  id: z.string(),
  publisher_id: z.string().describe('The first of `publisher_ids`.'),
  publisher_name: z.string(),
  publisher_ids: z.array(z.string()).describe('Every publication that it covers.'),
  tier_id: z.string(),
  tier_name: z.string(),
  status: z.enum(['active', 'expired', 'cancelled']),
  can_read: z.boolean().describe('One that is cancelled can be read on until `ends_at`.'),
  created_at: timeView,
  renews_at: timeView.nullable(),
  ends_at: timeView.nullable(),
  price: tierPriceView.optional().describe('Left out for a token without the scope manage.'),
  features: z.array(z.string()),
})
export type UcapEntitlement = z.output<typeof entitlementView>

export const entitlementsView = z.object({
  entitlements: z.array(entitlementView),
  pending: z
    .array(z.object({ tier_id: z.string(), tier_name: z.string(), awaiting: z.enum(['approval', 'payment']) }))
    .describe('Ordered, and not started yet.'),
})
export type Entitlements = z.output<typeof entitlementsView>

/** A token sees its customer's licenses. A key or a signature sees those that it leads to. */
export async function listEntitlements(call: Call): Promise<Entitlements> {
  const { services, gate, asker } = call
  const agent = await agentOf(call, TO_LIST)
  const own: Prisma.LicenseWhereInput = agent
    ? { customerId: agent.link.customerId }
    : { id: { in: gate.directory.keysFor(asker.credential?.names ?? []).map(({ license }) => license.id) } }
  const endedLately = { startedAt: { not: null }, endedAt: { gt: new Date(services.now() - ENDED_SHOWN_MS) } }
  const licenses = await services.db.license.findMany({
    where: { ...own, OR: [{ status: { not: 'ended' } }, endedLately] },
    include: LICENSE_PARTS,
    orderBy: [{ endedAt: { sort: 'desc', nulls: 'first' } }, { id: 'desc' }],
    take: MAX_LISTED,
  })
  const started = licenses.filter(({ status }) => status !== 'pending')
  return {
    entitlements: started.map(await viewerOf(services, started, !agent || hasScope(call, TO_SEE_PRICES))),
    pending: licenses
      .filter(({ status }) => status === 'pending')
      .map(({ plan, planVersion, approvedAt }) => ({
        tier_id: plan.slug,
        tier_name: planVersion.name,
        awaiting: approvedAt ? 'payment' : 'approval',
      })),
  }
}

/** At the end of the period, as in the dashboard. Cancelling again changes nothing, even after that end. */
export async function cancelEntitlement(call: Call, id: string): Promise<UcapEntitlement> {
  const agent = await agentOf(call, TO_CANCEL)
  if (!agent) {
    throw new WayleaveError('forbidden', 'A key or a signature cannot cancel. Use a token with the scope manage.')
  }
  const load = async (): Promise<LicenseRow> => {
    const where = { id: lookupKey(id), customerId: agent.link.customerId, startedAt: { not: null } }
    const license = await agent.db.license.findFirst({ where, include: LICENSE_PARTS })
    if (!license) throw new WayleaveError('not_found', 'There is no such entitlement.')
    return license
  }
  const found = await load()
  if (!isCancelled(found)) await cancelLicense(agent, found.id)
  const license = await load()
  return (await viewerOf(agent, [license], true))(license)
}

/** A membership's `cancelsAt` only says how far it is paid. */
function isCancelled({ cancelsAt, isByMembership }: LicenseRow): boolean {
  return cancelsAt !== null && !isByMembership
}

async function viewerOf(
  { db, now }: Services,
  licenses: LicenseRow[],
  showsPrice: boolean,
): Promise<(license: LicenseRow) => UcapEntitlement> {
  const nowMs = now()
  const [sites, timelines] = await Promise.all([
    db.site.findMany({ select: { id: true, slug: true, name: true }, orderBy: { id: 'asc' } }),
    loadTimelines(
      db,
      licenses.map(({ id }) => id),
      nowMs,
    ),
  ])
  const hasPassed = (time: Date | null): boolean => time !== null && time.getTime() <= nowMs

  return (license) => {
    const { id, status, cancelsAt, endedAt, unpaidFrom } = license
    const [terms, price, timeline] = [entitlementOfLicense(license), priceOfLicense(license), timelines.get(id)]
    const covered = sites.filter((site) => terms.site_ids.length === 0 || terms.site_ids.includes(site.id))
    const hasEnded = status === 'ended' || hasPassed(cancelsAt)
    const canRead = status === 'active' && !hasEnded && !hasPassed(unpaidFrom)
    const renews = !hasEnded && !isCancelled(license) && timeline
    return {
      id,
      publisher_id: covered[0]?.slug ?? '',
      publisher_name: covered[0]?.name ?? '',
      publisher_ids: covered.map(({ slug }) => slug),
      tier_id: license.plan.slug,
      tier_name: license.planVersion.name,
      status: isCancelled(license) ? 'cancelled' : canRead ? 'active' : 'expired',
      can_read: canRead,
      created_at: (license.startedAt ?? license.createdAt).toISOString(),
      renews_at: renews ? (cancelsAt ?? new Date(periodEndAt(timeline, nowMs))).toISOString() : null,
      ends_at: renews ? null : timeOrNull(endedAt ?? cancelsAt),
      ...(showsPrice && { price: tierPriceOf(price) }),
      features: showsPrice ? featuresOf({ terms, price, trialDays: 0 }) : allowancesOf(terms),
    }
  }
}
