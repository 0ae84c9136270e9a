import { dropDay, type EventDay, listDays } from '@/lib/ledger/partitions'
import { DAY_MS } from '@/lib/platform/clock'
import type { Services } from '@/lib/platform/context'
import { IS_WALKED, walk, walked } from '../walk'
import { IS_UNHASHED } from './address-hash'
import { type Billing, countDay } from './day-count'
import { closeLedger, earliestUnshippedMs } from './horizon'
import { addHold, type HoldCounts, type HoldReason } from './report'
import { batchKey, loadStandings, type Standings } from './standing'

/** How long after its end a month that cost nothing stays open to late events, however short the retention. */
export const LATE_EVENTS_MS = 7 * DAY_MS

export interface Sweep {
  before: Date
  isDryRun: boolean
}

export interface Dropped {
  count: number
  /** Of those, how many still had their address. */
  unhashed: number
  held: HoldCounts
}

type HoldOn = (event: Billing) => Promise<HoldReason | null>

/** A day up to this size loses its events as each comes due. A larger one is dropped whole, when its last one has. */
export const SMALL_DAY_BYTES = 32 * 1024 * 1024

/** Removes the events from before a time that no invoice will need. The roll-ups have counted them already. */
export async function dropEvents(services: Services, sweep: Sweep, mayWait: boolean): Promise<Dropped> {
  const dropped: Dropped = { count: 0, unhashed: 0, held: new Map() }
  const holdOn = await holdsOf(services, sweep)
  const beforeMs = sweep.before.getTime()
  const deleteRows = (fromMs: number, toMs: number): Promise<void> =>
    deleteBetween(services, [fromMs, toMs], { ...sweep, holdOn, dropped })

  // What lies between the days' partitions is in the default one.
  let doneToMs = Number.NEGATIVE_INFINITY
  for (const day of await listDays(services.pool)) {
    if (day.startMs >= beforeMs) break
    await deleteRows(doneToMs, day.startMs)
    doneToMs = day.startMs + DAY_MS
    const outcome = doneToMs <= beforeMs ? await dropWhole(services, day, { ...sweep, holdOn, dropped }) : 'not_yet'
    const waits = outcome === 'not_yet' && mayWait && day.bytes > SMALL_DAY_BYTES
    if (outcome !== 'done' && !waits) await deleteRows(day.startMs, Math.min(doneToMs, beforeMs))
  }
  await deleteRows(doneToMs, beforeMs)
  return dropped
}

interface Work extends Sweep {
  holdOn: HoldOn
  dropped: Dropped
}

/** `mixed` if some of its events must go and some must stay. */
async function dropWhole(
  { pool }: Services,
  day: EventDay & { bytes: number },
  { holdOn, dropped, isDryRun }: Work,
): Promise<'done' | 'mixed' | 'not_yet'> {
  const { counts, isCurrent } = await countDay(pool, day)
  const holds: [HoldReason, number][] = []
  for (const alike of counts) {
    const reason = await holdOn(alike)
    if (reason) holds.push([reason, alike.events])
  }
  if (holds.length > 0) {
    if (holds.length < counts.length) return 'mixed'
    for (const [reason, events] of holds) addHold(dropped.held, reason, events)
    return 'done'
  }
  if (!isDryRun && !(await dropDay(pool, day, isCurrent))) return 'not_yet'
  for (const { events, unhashed } of counts) {
    dropped.count += events
    dropped.unhashed += unhashed
  }
  return 'done'
}

async function deleteBetween(
  { pool }: Services,
  [fromMs, toMs]: [number, number],
  { holdOn, dropped, isDryRun }: Work,
): Promise<void> {
  if (fromMs >= toMs) return
  const batches = walk<Billing & { is_unhashed: boolean }>(pool, {
    table: 'events',
    columns: `billable, license_id, part_start, round, ${IS_UNHASHED} AS is_unhashed`,
    where: 'at >= $1 AND at < $2',
    values: [Number.isFinite(fromMs) ? new Date(fromMs) : '-infinity', new Date(toMs)],
  })
  for await (const rows of batches) {
    const going: typeof rows = []
    for (const row of rows) {
      const reason = await holdOn(row)
      if (reason) addHold(dropped.held, reason, 1)
      else going.push(row)
    }
    dropped.unhashed += going.filter(({ is_unhashed }) => is_unhashed).length
    if (isDryRun || going.length === 0) dropped.count += going.length
    else dropped.count += (await pool.query(`DELETE FROM events WHERE ${IS_WALKED}`, walked(going))).rowCount ?? 0
  }
}

async function holdsOf(services: Services, sweep: Sweep): Promise<HoldOn> {
  const nowMs = services.now()
  const unshippedMs = await earliestUnshippedMs(services.pool)
  const byLicense = new Map<string, Standings>()

  function holdOnFreeMonth(endMs: number): HoldReason | null {
    if (endMs + LATE_EVENTS_MS > nowMs) return 'late_events'
    return endMs > unshippedMs ? 'silent_gate' : null
  }
  return async (row) => {
    if (!row.billable) return null
    const standings =
      byLicense.get(row.license_id) ?? (await settleStandings(services, row.license_id, sweep, holdOnFreeMonth))
    byLicense.set(row.license_id, standings)
    const batch = standings.get(batchKey({ partStartMs: row.part_start.getTime(), round: row.round }))
    if (!batch) return 'next_invoice'
    if (batch.standing === 'free') return holdOnFreeMonth(batch.monthEndMs)
    return batch.standing === 'invoiced' ? null : batch.standing
  }
}

/**
 * One late event can make a free month cost something, and its invoice would then need all of the month's events.
 * So the ledger is closed to that month before any of them goes, and only then is the month taken to be free.
 */
async function settleStandings(
  { db, pool, now }: Services,
  licenseId: string,
  { before, isDryRun }: Sweep,
  holdOnFreeMonth: (endMs: number) => HoldReason | null,
): Promise<Standings> {
  const standings = await loadStandings(db, licenseId, now())
  const ends = [...standings.values()]
    .filter(({ standing, partStartMs }) => standing === 'free' && partStartMs < before.getTime())
    .map(({ monthEndMs }) => monthEndMs)
    .filter((endMs) => !holdOnFreeMonth(endMs))
  if (isDryRun || ends.length === 0) return standings
  await closeLedger(pool, licenseId, new Date(Math.max(...ends) - 1))
  return loadStandings(db, licenseId, now())
}
