import { DAY_MS } from '@/lib/platform/clock'
import { WayleaveError } from '@/lib/platform/errors'
import type { Invoice, InvoiceUsage } from '@/lib/platform/generated/client'
import type { Pool } from '@/lib/platform/postgres'
import { queryInIndexOrder } from '../connection'
import type { SealLease } from '../seal-lease'

export const BATCH_ROWS = 2000
const COUNTED_ROWS = 20_000
const LONGEST_MONTH_MS = 31 * DAY_MS

export interface BilledEvent {
  id: string
  /** In RFC 3339. */
  at: string
  site_id: string
  key_id: string | null
  method: string
  url_origin: string | null
  /** The path and the query. */
  target: string
  status: number
  bytes: number
  /** Digits. */
  price_micros: string
  price_path: string
  content_sha256: string | null
}

const OF_PART_IN_SLICE = `FROM events WHERE license_id = $1 AND at >= $2 AND at < $3
  AND billable AND part_start = $4 AND round BETWEEN $5 AND $6`

const COUNT = `SELECT count(*)::text AS requests, coalesce(sum(bytes), 0)::text AS bytes ${OF_PART_IN_SLICE}`
const READ = `SELECT id, to_char(at AT TIME ZONE 'UTC', 'YYYY-MM-DD"T"HH24:MI:SS.MS"Z"') AS at, site_id, key_id, method,
    url_origin, path || coalesce(url_tail, '') AS target, status, bytes::float8,
    coalesce(price_micros, 0)::text AS price_micros, coalesce(price_path, '') AS price_path, content_sha256
  ${OF_PART_IN_SLICE} ORDER BY events.at, id`
const END_OF_SLICE =
  'SELECT at FROM events WHERE license_id = $1 AND at >= $2 AND at < $3 ORDER BY at OFFSET $4 LIMIT 1'

type Billing = Pick<Invoice, 'number' | 'licenseId'>

interface Reader {
  pool: Pool
  lease: SealLease
  stopping: AbortSignal | undefined
}

interface Day {
  day: Date
  /** The license's, of any kind. */
  requests: number
}

/**
 * The events of one part that an invoice bills, in batches that are never empty, ordered by time and id. It fails
 * rather than give other events than were counted. Their rounds have ended, so no snapshot is needed to hold them still.
 */
export async function* readBilledEvents(
  reader: Reader,
  invoice: Billing,
  part: InvoiceUsage,
): AsyncGenerator<BilledEvent[], void> {
  for (const day of await daysOf(reader, invoice, part)) {
    for await (const slice of slicesOf(reader, invoice, day, BATCH_ROWS)) {
      const { rows } = await reader.pool.query<BilledEvent>(READ, valuesFor(invoice, part, slice))
      for (let from = 0; from < rows.length; from += BATCH_ROWS) yield rows.slice(from, from + BATCH_ROWS)
    }
  }
}

function valuesFor({ licenseId }: Billing, part: InvoiceUsage, slice: Date[]): unknown[] {
  return [licenseId, ...slice, part.partStart, part.firstRound, part.lastRound]
}

/** Cuts a day into spans of time that hold about `rows` of the license's events, so that no query grows with the day. */
async function* slicesOf(
  { pool, lease, stopping }: Reader,
  { licenseId }: Billing,
  { day, requests }: Day,
  rows: number,
): AsyncGenerator<Date[], void> {
  const end = new Date(day.getTime() + DAY_MS)
  for (let from = day; from < end; ) {
    if (stopping?.aborted) stopping.throwIfAborted()
    await lease.renewIfDue()
    const [next] =
      requests > rows ? await queryInIndexOrder<{ at: Date }>(pool, END_OF_SLICE, [licenseId, from, end, rows]) : []
    // The events of one millisecond stay together, however many they are.
    const to = next ? new Date(Math.max(next.at.getTime(), from.getTime() + 1)) : end
    yield [from, to]
    from = to
  }
}

/**
 * The days that hold the part's events, in order. A gate whose clock is wrong stamps an event with a time outside its
 * part, so the search goes outward from the part's month until it has found as many as the invoice counted.
 */
async function daysOf(reader: Reader, invoice: Billing, part: InvoiceUsage): Promise<Day[]> {
  const { rows: busyDays } = await reader.pool.query<Day>(
    `SELECT day::timestamp AT TIME ZONE 'UTC' AS day, sum(requests)::float8 AS requests FROM traffic_days
     WHERE license_id = $1 GROUP BY 1 HAVING sum(billable_requests) > 0 ORDER BY 1`,
    [invoice.licenseId],
  )
  const startMs = part.partStart.getTime()
  const distanceMs = ({ day }: Day): number =>
    Math.max(0, startMs - DAY_MS - day.getTime(), day.getTime() - startMs - LONGEST_MONTH_MS)

  const days: Day[] = []
  let [requests, bytes] = [0n, 0n]
  for (const day of busyDays.toSorted((one, other) => distanceMs(one) - distanceMs(other))) {
    if (requests >= part.requests) break
    const before = requests
    for await (const slice of slicesOf(reader, invoice, day, COUNTED_ROWS)) {
      const { rows } = await reader.pool.query<{ requests: string; bytes: string }>(
        COUNT,
        valuesFor(invoice, part, slice),
      )
      requests += BigInt(rows[0]?.requests ?? 0)
      bytes += BigInt(rows[0]?.bytes ?? 0)
    }
    if (requests > before) days.push(day)
  }
  if (requests !== part.requests || bytes !== part.bytes) {
    const billed = `${invoice.number} bills ${part.requests} requests of ${part.bytes} bytes from ${part.partStart.toISOString()}`
    throw new WayleaveError('conflict', `${billed}, but the ledger now holds ${requests} of ${bytes} bytes.`)
  }
  return days.toSorted((one, other) => one.day.getTime() - other.day.getTime())
}
