import { fieldError, WayleaveError } from '@/lib/platform/errors'
import { BAD_CURSOR, type List, type ListQuery, writeCursor } from '@/lib/platform/paging'

export const MAX_EXPORT_ROWS = 100_000

/** How much of a list to give: the page that the query names, or all of it for an export. */
export type Extent = 'page' | 'whole'

export interface Slice {
  offset: number
  limit: number
}

/** A ranking has no stable key to resume from, so its cursor is a position. */
export function sliceOf({ limit, cursor = '0' }: ListQuery, extent: Extent): Slice {
  if (!/^\d{1,9}$/.test(cursor)) throw fieldError('cursor', BAD_CURSOR)
  return extent === 'whole' ? { offset: 0, limit: MAX_EXPORT_ROWS } : { offset: Number(cursor), limit }
}

export function toList<Row>(data: Row[], total: number, { offset, limit }: Slice, extent: Extent): List<Row> {
  const hasMore = offset + limit < total
  if (hasMore && extent === 'whole') {
    const most = MAX_EXPORT_ROWS.toLocaleString('en-US')
    throw new WayleaveError('too_large', `An export holds at most ${most} rows. Narrow it with a search.`)
  }
  return { data, total, next_cursor: hasMore ? writeCursor(String(offset + limit)) : null }
}

/** For rows that are few enough to hold: one a customer, a plan or a license. `textOf` is what a search looks in. */
export function pageOf<Row>(rows: Row[], query: ListQuery, extent: Extent, textOf: (row: Row) => string): List<Row> {
  const slice = sliceOf(query, extent)
  const wanted = query.search?.toLowerCase() ?? ''
  const found = rows.filter((row) => textOf(row).toLowerCase().includes(wanted))
  return toList(found.slice(slice.offset, slice.offset + slice.limit), found.length, slice, extent)
}
