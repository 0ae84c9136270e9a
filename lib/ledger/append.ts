import type { Transaction } from '@/lib/platform/database'
import type { Pool } from '@/lib/platform/postgres'
import { type Batch, type Group, readBatch, timeOfLine } from './batch'
import type { LedgerEvent, LedgerRecord } from './event'
import { arrayLiteral, toLines } from './lines'
import { type Mark, markShipped } from './marks'
import { reusedBuffer } from './reused-buffer'
import { rollUpStatements } from './roll-up-statements'
import { inSession, type Session, sessionWithin } from './session'

// The share lock keeps a license's round from being ended, or its horizon moved, while its events are still going in.
const LOCK_ROUNDS = `SELECT license_id, round FROM usage_rounds WHERE license_id = ANY($1::text[])
  ORDER BY license_id FOR SHARE`
const HORIZONS = `SELECT scope, to_char(closed_to AT TIME ZONE 'UTC', 'YYYY-MM-DD"T"HH24:MI:SS.MS"Z"') AS closed_to
  FROM ledger_horizons WHERE scope = ANY($1::text[]) AND closed_to >= $2::timestamptz`
const NOTE_IGNORED =
  'UPDATE ledger_horizons SET ignored_requests = ignored_requests + $2::int, ignored_at = now() WHERE scope = $1'

/** Billable events that came from behind their license's horizon, and will never be billed. */
export interface Ignored {
  license_id: string
  requests: number
}

/** Lines of the journal of the process `nodeId`. The first is at the start of the mark's span. */
export interface Shipment extends Mark {
  nodeId: string
  lines: readonly Buffer[]
}

/** Adds the lines that the ledger does not have yet, so adding them again changes nothing. */
export async function appendShipment(
  pool: Pool,
  { nodeId, lines, ...mark }: Shipment,
  prepare?: (days: string[]) => Promise<void>,
): Promise<Ignored[]> {
  const batch = readBatch(lines)
  await prepare?.([...new Set(batch.groups.filter(({ isTally }) => !isTally).map(({ day }) => day))])
  return inSession(pool, async (session) => {
    const [start, end] = mark.span
    const repeated = (await markShipped(session, mark)).filter(([from, to]) => from < end && to > start)
    const isNew = (_: Buffer, index: number): boolean =>
      !repeated.some(([from, to]) => from <= start + index && start + index < to)
    const fresh = repeated.length === 0 ? lines : lines.filter(isNew)
    return append(session, nodeId, fresh, fresh === lines ? batch : readBatch(fresh))
  })
}

/** For records that no journal holds. They must be new. */
export async function appendRecords(pool: Pool, nodeId: string, records: readonly LedgerRecord[]): Promise<void> {
  const lines = toLines(records)
  const batch = readBatch(lines)
  await inSession(pool, (session) => append(session, nodeId, lines, batch))
}

/** For new events that must commit together with something else. It locks roll-ups, so call it last. */
export async function appendWithin(tx: Transaction, nodeId: string, events: readonly LedgerEvent[]): Promise<void> {
  const lines = toLines(events)
  const ignored = await append(sessionWithin(tx), nodeId, lines, readBatch(lines))
  if (ignored.length > 0) throw new Error("The events are behind the ledger's horizon: this clock is far behind")
}

async function append(session: Session, nodeId: string, lines: readonly Buffer[], all: Batch): Promise<Ignored[]> {
  const { rounds, horizons } = await lockLicenses(session, all)
  const late = new Set<Buffer>()
  const ignored = new Map<string, number>()
  for (const { line, group } of horizons.size > 0 ? all.events : []) {
    const { license_id } = group.kind
    if (!group.isBillable || timeOfLine(line) > (horizons.get(license_id) ?? '')) continue
    late.add(line)
    ignored.set(license_id, (ignored.get(license_id) ?? 0) + 1)
  }
  const { events, groups } = late.size === 0 ? all : readBatch(lines.filter((line) => !late.has(line)))

  const roundOf = (licenseId: string): number => rounds.get(licenseId) ?? 0
  // Summed before anything is written, so that the roll-ups' rows are locked for as short a time as can be.
  const statements = [...rollUpStatements(groups, { nodeId, roundOf })]
  if (events.length > 0) await withRows(events, roundOf, (rows) => session.insertEvents(rows))
  for (const [text, values] of statements) await session.write(text, values)
  const noted = [...ignored.keys()].sort().map((license_id) => ({ license_id, requests: ignored.get(license_id) ?? 0 }))
  for (const { license_id, requests } of noted) await session.write(NOTE_IGNORED, [license_id, String(requests)])
  return noted
}

const lendRows = reusedBuffer()

/** Lends the events as the text of a COPY: each line with its round at the end. */
function withRows(
  events: Batch['events'],
  roundOf: (licenseId: string) => number,
  use: (rows: Buffer) => Promise<unknown>,
): Promise<unknown> {
  const endOf = ({ isBillable, kind }: Group): string => (isBillable ? `\t${roundOf(kind.license_id)}\n` : '\t\\N\n')
  const ends = new Map<Group, string>()
  let bytes = 0
  for (const { line, group } of events) {
    if (!ends.has(group)) ends.set(group, endOf(group))
    bytes += line.length + (ends.get(group) ?? '').length
  }
  return lendRows(bytes, (rows) => {
    let filled = 0
    for (const { line, group } of events) {
      rows.set(line, filled)
      filled += line.length
      const end = ends.get(group) ?? ''
      for (let index = 0; index < end.length; index += 1) rows[filled++] = end.charCodeAt(index)
    }
    return use(rows)
  })
}

/** The rounds of the licenses that have billable events here, and those of their horizons that may keep one out. */
async function lockLicenses(
  session: Session,
  { groups }: Batch,
): Promise<{ rounds: Map<string, number>; horizons: Map<string, string> }> {
  const billable = groups.filter(({ isBillable }) => isBillable)
  if (billable.length === 0) return { rounds: new Map(), horizons: new Map() }
  const ids = arrayLiteral([...new Set(billable.map(({ kind }) => kind.license_id))])
  const firstDay = billable.map(({ day }) => day).reduce((one, other) => (one < other ? one : other))
  const rounds = await session.read<{ license_id: string; round: number }>(LOCK_ROUNDS, [ids])
  // In a statement of its own, which sees a horizon that was moved while the one above waited.
  const horizons = await session.read<{ scope: string; closed_to: string }>(HORIZONS, [ids, `${firstDay}T00:00Z`])
  return {
    rounds: new Map(rounds.map(({ license_id, round }) => [license_id, round])),
    horizons: new Map(horizons.map(({ scope, closed_to }) => [scope, closed_to])),
  }
}
