import { setTimeout as pause } from 'node:timers/promises'
import { requireReady, takeBulkTurn } from '@/lib/bulk/access'
import { loadItems } from '@/lib/bulk/items'
import { deliveryUrl } from '@/lib/bulk/links'
import { unpack } from '@/lib/bulk/packing'
import { linesAdded, mergeUsage, toStoredUsage, usageOfDelivery } from '@/lib/bulk/pricing'
import { changeOfPrices } from '@/lib/bulk/terms'
import { type FileRow, WITHOUT_CONTENT } from '@/lib/bulk/views'
import { appendWithin } from '@/lib/ledger/append'
import { loadUsageOf } from '@/lib/ledger/billable-usage'
import { type LedgerEvent, timeOfEvent } from '@/lib/ledger/event'
import { SECOND_MS } from '@/lib/platform/clock'
import type { Services } from '@/lib/platform/context'
import type { Transaction } from '@/lib/platform/database'
import type { BulkDelivery } from '@/lib/platform/generated/client'
import { bytesIn, pricesIn, requestsIn } from '@/lib/pricing/charges'
import { formatCount } from '@/lib/pricing/line'
import { formatMicros } from '@/lib/pricing/money'
import { totalOf } from '@/lib/pricing/month'
import { decideOnOverage } from '../bargain'
import type { GateKey, Standing } from '../directory/model'
import type { Account } from '../limits/account'
import type { Want } from '../limits/script'
import { refusalOf } from '../limits/verdict'
import type { Gate } from '../model'
import type { Refusal } from '../refusal'
import { type Decided, eventOf } from './bulk-events'

// A file comes out of Postgres, so its events need no journal: they, the file's mark and the license's paid versions
// commit together, or not at all. Redis holds the reservation under this process's name, as the ledger does the events.

export interface Metering {
  key: GateKey
  standing: Standing
  file: FileRow
  content: Uint8Array
  /** Of each line. */
  posts: readonly Decided[]
}

/** The number of posts that were billed. With a revision, the license or the file has changed: decide again. */
export type Metered = number | Refusal | { staleAt: number }

interface Hold {
  account: Account
  want: Want
  /** One of its events, once they have been sent to Postgres. */
  eventId?: string
}

const MAX_DOUBT_SECONDS = 3600

/** Bills the posts that the license has not paid for: all of them, or none. */
export async function meterFile(gate: Gate, services: Services, metering: Metering): Promise<Metered> {
  const licenseId = metering.key.license.id
  const holds: Hold[] = []
  try {
    const outcome = await services.db.$transaction(async (tx) => {
      await takeBulkTurn(tx, licenseId)
      return meterInTurn(gate, tx, metering, holds)
    })
    await Promise.all(holds.map((hold) => settle(hold, typeof outcome === 'number')))
    return outcome
  } catch (error) {
    for (const hold of holds) void settleDoubt(services, licenseId, hold)
    throw error
  }
}

async function meterInTurn(gate: Gate, tx: Transaction, metering: Metering, holds: Hold[]): Promise<Metered> {
  const { key, file: asRead, posts } = metering
  const delivery = await tx.bulkDelivery.findUniqueOrThrow({ where: { id: asRead.deliveryId } })
  requireReady(delivery)
  const file = await tx.bulkFile.findUnique({ where: { id: asRead.id }, ...WITHOUT_CONTENT })
  if (file?.edition !== asRead.edition) return { staleAt: 0 }
  if (file.meteredAt) return 0

  const items = await loadItems(tx, key.license.id, file.id)
  const unpaid = posts.filter((_, place) => !items[place]?.isPaid)
  const outcome = unpaid.length > 0 ? await bill(gate, tx, delivery, metering, unpaid, holds) : 0
  if (typeof outcome === 'number')
    await tx.bulkFile.updateMany({ where: { id: file.id }, data: { meteredAt: new Date(gate.now()) } })
  return outcome
}

async function bill(
  gate: Gate,
  tx: Transaction,
  delivery: BulkDelivery,
  metering: Metering,
  unpaid: readonly Decided[],
  holds: Hold[],
): Promise<Metered> {
  const { portalUrl } = gate.config
  const {
    key: { license },
    standing,
  } = metering
  const repriced = changeOfPrices(delivery, standing.part.segment)
  if (repriced) return { code: 'conflict', message: repriced }

  const partStartMs = standing.part.startMs
  const coming = mergeUsage(
    unpaid.map(({ item, scope: { price } }) => ({
      partStartMs,
      pricePath: price.path,
      priceMicros: price.micros,
      requests: 1,
      bytes: item.bytes,
    })),
  )
  const [ledger, billed] = [await loadUsageOf(tx, license.id), usageOfDelivery(delivery)]
  const costBeside = (requests: number): bigint => {
    const unshipped = { partStartMs, pricePath: '', priceMicros: 0n, requests, bytes: 0 }
    return totalOf(linesAdded(license.timeline, [...ledger, unshipped], billed, coming))
  }
  const unaccepted = decideOnCost(portalUrl, delivery, costBeside(0))
  if (unaccepted) return unaccepted

  const want = { requests: unpaid.length, micros: Number(pricesIn(coming)), bytes: bytesIn(coming), tokens: 0 } as const
  const admission = await gate.limiter.reserve(license, standing, want)
  if (admission.outcome === 'stale') return { staleAt: admission.revision }
  if (admission.outcome !== 'admitted') return forFile(refusalOf(portalUrl, admission, { license, standing }), want)
  const hold: Hold = { account: admission.account, want }
  holds.push(hold)

  // Crawls that Redis has counted, and the ledger has yet to hear of, may have started a thousand of overage.
  const inLedger = requestsIn(ledger.filter((row) => row.partStartMs === partStartMs))
  const billedMicros = costBeside(Math.max(0, admission.place - want.requests - inLedger))
  const refusal =
    decideOnCost(portalUrl, delivery, billedMicros) ??
    (unpaid[0] && decideOnOverage(unpaid[0].bargain, standing, admission.place))
  if (refusal) return refusal

  const events = await eventsOf(metering, unpaid, admission.account)
  await tx.bulkDelivery.updateMany({
    where: { id: delivery.id },
    data: { billedMicros, billedPosts: { increment: unpaid.length }, usage: toStoredUsage([...billed, ...coming]) },
  })
  await tx.$executeRaw`INSERT INTO bulk_charges (license_id, post_id, version) SELECT ${license.id}, * FROM unnest(
    ${unpaid.map(({ item }) => item.postId)}::text[], ${unpaid.map(({ item }) => item.version)}::text[])`
  hold.eventId = events[0]?.id
  await appendWithin(tx, gate.journal.nodeId, events)
  return unpaid.length
}

function decideOnCost(
  portalUrl: string,
  { id, acceptedMicros, currency }: BulkDelivery,
  micros: bigint,
): Refusal | null {
  if (acceptedMicros !== null && micros <= acceptedMicros) return null
  const problem =
    acceptedMicros === null
      ? 'The cost of this delivery has not been accepted.'
      : `With this file the delivery would cost ${formatMicros(micros, currency)}, and ${formatMicros(acceptedMicros, currency)} was accepted.`
  const url = deliveryUrl(portalUrl, id)
  return {
    code: 'payment_required',
    message: `${problem} Read its cost at ${url}, and POST a max_cost to ${url}/accept.`,
  }
}

function forFile(refusal: Refusal, { requests }: Want): Refusal {
  if (refusal.code === 'unavailable') return refusal
  const problem = refusal.code === 'quota_exceeded' ? 'That is more than is left of the quota.' : refusal.message
  const advice = "The delivery's cost says how many posts fit: order that many with max_posts."
  return { ...refusal, message: `This file would bill ${formatCount(requests)} of its posts. ${problem} ${advice}` }
}

async function eventsOf(
  { key, content, posts }: Metering,
  unpaid: readonly Decided[],
  account: Account,
): Promise<LedgerEvent[]> {
  let lines: Buffer[] | undefined
  const events: LedgerEvent[] = []
  for (const post of unpaid) {
    const line = async (): Promise<Buffer> => (lines ??= await unpack(content))[posts.indexOf(post)] ?? Buffer.alloc(0)
    events.push(...(await eventOf(post, key, account, line)))
  }
  return events
}

async function settle({ account, want }: Hold, isBilled: boolean): Promise<void> {
  await (isBilled ? account.keep(0) : account.giveBack(want.micros, want.requests, want.bytes))
}

/** A commit whose answer was lost may have happened. The reservation stands until the ledger can say. */
async function settleDoubt({ db }: Services, licenseId: string, hold: Hold): Promise<void> {
  const { eventId } = hold
  if (eventId === undefined) return settle(hold, false)
  const where = { id: eventId, at: timeOfEvent(eventId) ?? undefined }
  for (let seconds = 0; seconds < MAX_DOUBT_SECONDS; seconds += 1) {
    const found = await db
      .$transaction((tx) => takeBulkTurn(tx, licenseId).then(() => tx.event.count({ where })))
      .catch(() => null)
    if (found !== null) return settle(hold, found > 0)
    await pause(SECOND_MS, undefined, { ref: false })
  }
  return settle(hold, true)
}
