import { MINUTE_MS } from '@/lib/platform/clock'
import { asSystem, type Services } from '@/lib/platform/context'
import { errorResponse } from '@/lib/platform/error-response'
import { isWayleaveError, WayleaveError } from '@/lib/platform/errors'
import type { Checkout } from '@/lib/platform/generated/client'
import { reasonOf } from '@/lib/platform/outage'
import { readBody } from '@/lib/platform/request-body'
import { type Counter, countAttempt } from '@/lib/platform/throttle'
import { refreshCheckout } from '../payments/checkouts'
import { AIRPAY } from '../providers/airpay/amounts'
import { isSigned } from '../providers/airpay/signature'
import { WAITING } from './waiting'

// AirPay's guide gives neither a callback's body nor its signature. So nothing in one is believed: it is only searched
// for the pages that AirPay should be asked about. A signature buys a larger allowance of such questions.

export const CALLBACK_PATH = '/api/webhooks/airpay'
export const MAX_CALLBACK_BYTES = 64 * 1024
const MAX_WORDS = 200
const MAX_PAGES = 5

/** 200 whatever it names, so that a stranger learns nothing. 503 if it is signed and AirPay could not be asked. */
export function answerAirPayCallback(services: Services, request: Request): Promise<Response> {
  return receive(services, request).catch((error: unknown) => errorResponse(services, error))
}

async function receive(services: Services, request: Request): Promise<Response> {
  const account = services.config.airpay
  if (!account) throw new WayleaveError('not_found', 'AirPay is not connected.')
  const body = await readBody(request, MAX_CALLBACK_BYTES)
  const isTrusted = isSigned(account.secretKey, body, request.headers)
  const named = await findNamed(services, new TextDecoder().decode(body))
  if (isTrusted || named.length > 0) await noteArrival(services, isTrusted ? 'signedCallbackAt' : 'unsignedCallbackAt')
  if (isTrusted && named.length === 0) await hastenAll(services)

  const unpaid = named.filter(({ status }) => status !== 'complete')
  const outcomes = await Promise.all(unpaid.map(({ id }) => askAbout(services, id, isTrusted)))
  if (isTrusted && outcomes.includes('failed')) {
    throw new WayleaveError('unavailable', "The payment's status could not be read. It will be asked for again.")
  }
  return Response.json({ received: true })
}

/** By AirPay's id, or by our reference, which begins with the checkout's id. In JSON, a form or anything else. */
function findNamed({ db }: Services, text: string): Promise<Pick<Checkout, 'id' | 'status'>[]> {
  const firstOf = (pattern: RegExp): string[] => [...new Set(text.match(pattern))].slice(0, MAX_WORDS)
  const [ids, externalIds] = [firstOf(/cko_[0-9a-f]{28}/g), firstOf(/[\w-]{8,200}/g)]
  return db.checkout.findMany({
    where: {
      provider: AIRPAY,
      externalId: { not: null },
      OR: [{ id: { in: ids } }, { externalId: { in: externalIds } }],
    },
    select: { id: true, status: true },
    take: MAX_PAGES,
  })
}

async function askAbout(services: Services, id: string, isTrusted: boolean): Promise<'asked' | 'skipped' | 'failed'> {
  // Counted apart, so that forgeries cannot use up what AirPay's own callbacks need.
  const counters: Counter[] = isTrusted
    ? [['airpay_signed_by_checkout', id]]
    : [
        ['airpay_unsigned_by_checkout', id],
        ['airpay_unsigned_by_install', AIRPAY],
      ]
  if (!(await isAllowed(services, counters))) return 'skipped'
  try {
    await refreshCheckout(asSystem(services), id)
    return 'asked'
  } catch (error) {
    services.log.error({ id, reason: reasonOf(error) }, 'could not read a checkout that a callback named')
    // No second callback may come, and nothing else reads a page that ended long ago.
    const data = { syncAt: new Date(services.now()) }
    await services.db.checkout.updateMany({ where: { id, status: { not: 'complete' } }, data })
    return 'failed'
  }
}

/** Something has been paid, and we cannot tell what. The worker reads each open page. */
async function hastenAll(services: Services): Promise<void> {
  if (!(await isAllowed(services, [['airpay_sweep_by_install', AIRPAY]]))) return
  const at = new Date(services.now())
  await services.db.checkout.updateMany({ where: { ...WAITING, syncAt: { gt: at } }, data: { syncAt: at } })
}

async function isAllowed(services: Services, counters: Counter[]): Promise<boolean> {
  try {
    await countAttempt({ ...services, caller: { kind: 'anonymous', address: null } }, ...counters)
    return true
  } catch (error) {
    if (isWayleaveError(error) && error.code === 'rate_limited') return false
    throw error
  }
}

/** At most once a minute, since anyone can send these. */
async function noteArrival({ db, now }: Services, field: 'signedCallbackAt' | 'unsignedCallbackAt'): Promise<void> {
  const notedAt = (await db.airPayState.findUnique({ where: { id: 1 } }))?.[field]
  if (notedAt && now() - notedAt.getTime() < MINUTE_MS) return
  const latest = { [field]: new Date(now()) }
  await db.airPayState.upsert({ where: { id: 1 }, create: { id: 1, ...latest }, update: latest })
}
