import type { Context } from '@/lib/platform/context'
import { Prisma } from '@/lib/platform/generated/client'
import { timeOfEvent } from './event'
import { queryReport } from './report-query'
import { addDays, type ReportScope, trafficOf } from './report-scope'

// Events are indexed only by time and by license, since every index slows the gateway's ledger.
// Any other filter has to look at each event, so a read takes one window of them at a time.

const { sql, join } = Prisma

export const WINDOW_REQUESTS = 20_000
export const THOROUGH_WINDOW_REQUESTS = 500_000

/** A place in the ledger's order. With an empty id, it lies after every request of that millisecond. */
export interface Position {
  at: string
  id: string
}

export interface RequestSelection extends ReportScope {
  /** Filters on columns that the roll-ups lack. */
  details: Prisma.Sql[]
  /** Of the one request that is wanted. */
  id?: string | undefined
}

/** The selected requests that are older than `after`, as far as `rest`. */
export interface RequestWindow extends RequestSelection {
  after?: Position | undefined
  /** Where the next window begins. Not set in the last. */
  rest?: Position | undefined
}

/** `columns` must have `at` and `id`. */
export function newestFirst(window: RequestWindow, columns: Prisma.Sql, limit: number): Prisma.Sql {
  const { from, to, licenseIds, id, after, rest } = window
  const conditions = [sql`at >= ${new Date(from)} AND at < ${new Date(addDays(to, 1))}`]
  if (id) conditions.push(sql`at = ${timeOfEvent(id)} AND id = ${id}`)
  if (after) conditions.push(sql`at <= ${after.at} AND (at < ${after.at} OR id < ${after.id})`)
  if (rest) conditions.push(sql`at >= ${rest.at}`)
  const where = join([...conditions, ...window.filters, ...window.details], ' AND ')
  const newest = sql`ORDER BY at DESC, id DESC LIMIT ${limit}`
  const among = (which: Prisma.Sql): Prisma.Sql =>
    sql`SELECT ${columns} FROM events WHERE ${which} AND ${where} ${newest}`
  if (!licenseIds) return among(sql`true`)
  if (licenseIds.length === 0) return among(sql`false`)
  // The index is in order only within a license. Asked for several at once, Postgres would sort all their events.
  const branches = licenseIds.map((licenseId) => sql`(${among(sql`license_id = ${licenseId}`)})`)
  return sql`SELECT * FROM (${join(branches, ' UNION ALL ')}) AS merged ${newest}`
}

/** A window in which finding the matches takes a look at about `size` events. */
export async function openWindow(
  context: Context,
  selection: RequestSelection,
  size: number,
  after?: Position,
): Promise<RequestWindow> {
  const window = { ...(await narrow(context, selection, after)), after }
  if (window.id || window.filters.length + window.details.length === 0) return window
  const unfiltered = newestFirst({ ...window, filters: [], details: [] }, sql`at, id`, size + 1)
  const [beyond] = await queryReport<{ at: Date }>(context, sql`SELECT at FROM (${unfiltered}) AS seen OFFSET ${size}`)
  return { ...window, rest: beyond && { at: beyond.at.toISOString(), id: '' } }
}

/** Leaves out the first and last days, and the licenses, in which the roll-ups show that nothing matches. */
async function narrow(context: Context, selection: RequestSelection, after?: Position): Promise<RequestSelection> {
  const { filters, licenseIds } = selection
  if (filters.length === 0 && (licenseIds?.length ?? 0) < 2) return selection
  const lastDay = after?.at.slice(0, 10) ?? selection.to
  const to = lastDay < selection.to ? lastDay : selection.to
  const [found] = await queryReport<Pick<ReportScope, 'from' | 'to' | 'licenseIds'>>(
    context,
    sql`SELECT min(day)::text AS "from", max(day)::text AS "to",
        ${licenseIds ? sql`array_agg(DISTINCT license_id)` : sql`NULL`} AS "licenseIds"
      FROM ${trafficOf({ ...selection, to })} HAVING count(*) > 0`,
  )
  return { ...selection, ...(found ?? { licenseIds: [] }) }
}
