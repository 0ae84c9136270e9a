import { setTimeout as sleep } from 'node:timers/promises'
import { timeOfEvent } from '@/lib/ledger/event'
import { visibleCustomers } from '@/lib/licensing/access'
import { inRanges } from '@/lib/platform/addresses'
import { MINUTE_MS, SECOND_MS } from '@/lib/platform/clock'
import type { Context, Services } from '@/lib/platform/context'
import { WayleaveError } from '@/lib/platform/errors'
import { lookupKey } from '@/lib/platform/fields'
import type { Event } from '@/lib/platform/generated/client'
import { hashSecret } from '@/lib/platform/secrets'
import { loadSigner } from '../keys/signer'
import { eventsOfChunk } from '../statement/chunks'
import type { ReceiptFields, RequestReceipt } from './format'
import { signEvents, signReceipt } from './signing'

/** A gate ships its journal several times a second. A receipt asked for at once is waited for. */
const JUST_MADE_MS = 10 * SECOND_MS
const WAITS = 10
const WAIT_MS = 200
/** An id has the time at which its response began, and the event is recorded when that ends. */
const MAY_STILL_COME_MS = 10 * MINUTE_MS

/** Whose licensed requests may be seen. With neither field, everyone's. */
interface Reach {
  licenseId?: string
  customerId?: { in: string[] }
}

/** For staff, and for a lab's members. A request made with no key is for whoever was told its id. */
export async function getRequestReceipt(context: Context, eventId: string): Promise<RequestReceipt> {
  const { caller } = context
  const customerId = caller.kind === 'anonymous' ? { in: [] } : visibleCustomers(caller, undefined)
  return findReceipt(context, eventId, { customerId })
}

/** Any key of the request's license will do, whatever has become of that license. */
export async function getRequestReceiptByKey(
  context: Context,
  secret: string,
  eventId: string,
): Promise<RequestReceipt> {
  const { db, caller, now } = context
  const key = await db.apiKey.findUnique({ where: { secretHash: hashSecret(secret) } })
  const address = caller.kind === 'system' ? null : caller.address
  const isGood =
    key &&
    key.revokedAt === null &&
    (key.expiresAt === null || key.expiresAt.getTime() > now()) &&
    (key.addressRanges.length === 0 || inRanges(key.addressRanges)(address ?? ''))
  if (!isGood) {
    throw new WayleaveError('invalid_key', 'This API key is unknown, revoked, expired, or limited to other addresses.')
  }
  return findReceipt(context, eventId, { licenseId: key.licenseId })
}

async function findReceipt(services: Services, eventId: string, reach: Reach): Promise<RequestReceipt> {
  const id = lookupKey(eventId)
  const madeAtMs = timeOfEvent(id)?.getTime() ?? 0
  const ageMs = Math.abs(services.now() - madeAtMs)
  // Another's event takes the same time and gets the same answer as one that is not there.
  let event = await findInLedger(services, id, reach)
  for (let waits = 0; !event && ageMs < JUST_MADE_MS && waits < WAITS; waits += 1) {
    await sleep(WAIT_MS)
    event = await findInLedger(services, id, reach)
  }
  const receipt = event && (await signEvents(services, [event])).get(id)
  if (receipt) return receipt
  const billed = await findInStatements(services, id, reach)
  if (billed) return signReceipt(services, await loadSigner(services), billed)

  const isRecent = ageMs < MAY_STILL_COME_MS
  const cause = isRecent
    ? 'If its response has only just ended, try again in a moment.'
    : 'One that was never invoiced is kept only as long as the ledger keeps its request.'
  throw new WayleaveError(
    'not_found',
    `There is no such request receipt. A request made with a key needs a key of the same license. ${cause}`,
    { retryAfterSeconds: isRecent ? 2 : undefined },
  )
}

async function findInLedger({ db }: Services, id: string, reach: Reach): Promise<Event | null> {
  const at = timeOfEvent(id)
  if (!at) return null
  const isOpenToAll = !reach.licenseId && !reach.customerId
  return db.event.findFirst({ where: { at, id, ...(!isOpenToAll && { OR: [{ licenseId: null }, reach] }) } })
}

/** A statement holds all that a billed request's receipt says, so that receipt outlives the ledger's row. */
async function findInStatements({ db }: Services, id: string, reach: Reach): Promise<ReceiptFields | null> {
  const places = await db.statementChunk.findMany({
    where: { lowestId: { lte: id }, highestId: { gte: id }, invoice: { ...reach, seal: { isNot: null } } },
    select: { invoiceId: true, position: true, invoice: { select: { licenseId: true, currency: true } } },
  })
  for (const { invoice, ...place } of places) {
    const { gzip } = await db.statementChunk.findUniqueOrThrow({ where: { invoiceId_position: place } })
    const event = (await eventsOfChunk(gzip)).find((one) => one.id === id)
    if (!event) continue
    const { at, site, method, url, status, bytes, content_sha256 = null, price } = event
    const request = { id, at, site, license_id: invoice.licenseId, method, url, status, bytes, content_sha256 }
    const billing = { decision: 'licensed', billable: true, price, currency: invoice.currency, price_unit: null }
    return { ...request, ...billing, rule_id: null, action: null, verification: null }
  }
  return null
}
