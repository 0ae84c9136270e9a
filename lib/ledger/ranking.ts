import type { Context } from '@/lib/platform/context'
import { fieldError } from '@/lib/platform/errors'
import { Prisma } from '@/lib/platform/generated/client'
import { BAD_CURSOR, escapeLike, type List, type ListQuery, writeCursor } from '@/lib/platform/paging'
import { queryReport } from './report-query'

const { sql } = Prisma

export function matches(column: Prisma.Sql, search: string | undefined): Prisma.Sql {
  return search ? sql`${column} ILIKE ${`%${escapeLike(search)}%`}` : sql`true`
}

/**
 * One page of `groups`, by their `requests` and then their first two columns. `rows` may add to those of `page`.
 * A ranking has no stable key to resume from, so its cursor is a position.
 */
export async function readRanking<Row>(
  context: Context,
  { limit, cursor = '0' }: ListQuery,
  groups: Prisma.Sql,
  rows: Prisma.Sql = sql`SELECT * FROM page`,
): Promise<List<Row>> {
  if (!/^\d{1,9}$/.test(cursor)) throw fieldError('cursor', BAD_CURSOR)
  const offset = Number(cursor)
  const order = sql`ORDER BY requests DESC, 1, 2`
  const [answer] = await queryReport<{ total: number; data: Row[] }>(
    context,
    sql`WITH groups AS (${groups}), page AS (SELECT * FROM groups ${order} LIMIT ${limit} OFFSET ${offset})
      SELECT (SELECT count(*)::int FROM groups) AS total,
        (SELECT coalesce(json_agg(ranked), '[]') FROM (${rows} ${order}) AS ranked) AS data`,
  )
  const { total = 0, data = [] } = answer ?? {}
  return { data, total, next_cursor: offset + limit < total ? writeCursor(String(offset + limit)) : null }
}
