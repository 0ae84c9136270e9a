import type { z } from 'zod'
import { queryReport } from '@/lib/ledger/report-query'
import { addDays, conditionsOf, reportScope } from '@/lib/ledger/report-scope'
import { hasStaffRole } from '@/lib/platform/caller'
import { DAY_MS } from '@/lib/platform/clock'
import type { Context } from '@/lib/platform/context'
import { Prisma } from '@/lib/platform/generated/client'
import { escapeLike, type List, parseQuery, writeCursor } from '@/lib/platform/paging'
import { allOf } from '../coverage'
import { reportedUseQuery, summaryQuery, USE_KINDS, type UseKind, type UseSummaryView, type UseView } from './schemas'

const TOP_POSTS = 10

type UseRow = Omit<UseView, 'at' | 'received_at'> & { at: Date; received_at: Date }

async function scopeOf(
  context: Context,
  query: z.output<typeof summaryQuery>,
): Promise<{ from: string; to: string; where: Prisma.Sql }> {
  const scope = await reportScope(context, query)
  const { from, to } = scope
  const conditions = conditionsOf(scope)
  conditions.push(Prisma.sql`at >= ${new Date(from)} AND at < ${new Date(addDays(to, 1))}`)
  if (query.kind) conditions.push(Prisma.sql`kind = ${query.kind}`)
  if (query.post_id) conditions.push(Prisma.sql`post_id = ${query.post_id}`)
  return { from, to, where: allOf(conditions) }
}

/** Of the post that the row `reported` names. Only staff still see that of a hidden post. */
function titleFor({ caller }: Context): Prisma.Sql {
  return Prisma.sql`(SELECT title FROM posts WHERE id = reported.post_id AND removed_at IS NULL
    AND (NOT is_hidden OR ${hasStaffRole(caller, 'viewer')}))`
}

/** The latest use first. Staff see every lab's, and a lab its own. */
export async function listUses(context: Context, input: unknown): Promise<List<UseView>> {
  const { search, cursor, limit, ...query } = parseQuery(reportedUseQuery, input)
  const conditions = [(await scopeOf(context, query)).where]
  if (search) {
    const text = Prisma.sql`concat_ws(' ', report_id, content, shown_in, shown_url, ${titleFor(context)})`
    conditions.push(Prisma.sql`${text} ILIKE ${`%${escapeLike(search)}%`}`)
  }
  const after = cursor === undefined ? [] : [Prisma.sql`id < ${cursor}`]
  const [[counted], rows] = await Promise.all([
    queryReport<{ total: number }>(
      context,
      Prisma.sql`SELECT count(*)::int AS total FROM reported_uses reported WHERE ${allOf(conditions)}`,
    ),
    queryReport<UseRow>(
      context,
      Prisma.sql`SELECT reported.id, report_id, license_id, customer_id, customers.name AS customer_name, reported.kind,
          content, post_id, ${titleFor(context)} AS title, at, count, shown_in, shown_url, received_at
        FROM (SELECT * FROM reported_uses reported WHERE ${allOf([...conditions, ...after])}
          ORDER BY id DESC LIMIT ${limit + 1}) reported
        JOIN licenses ON licenses.id = license_id JOIN customers ON customers.id = customer_id
        ORDER BY reported.id DESC`,
    ),
  ])
  const data = rows
    .slice(0, limit)
    .map((row) => ({ ...row, at: row.at.toISOString(), received_at: row.received_at.toISOString() }))
  const last = data.at(-1)
  return { data, total: counted?.total ?? 0, next_cursor: last && rows.length > limit ? writeCursor(last.id) : null }
}

/** The sums of `count`: by kind, by UTC day, and for the posts that were used most. */
export async function summariseUses(context: Context, input: unknown): Promise<UseSummaryView> {
  const { from, to, where } = await scopeOf(context, parseQuery(summaryQuery, input))
  const [sums, top_posts] = await Promise.all([
    queryReport<{ day: string; kind: UseKind; count: number }>(
      context,
      Prisma.sql`SELECT (at AT TIME ZONE 'UTC')::date::text AS day, kind, sum(count)::float8 AS count
        FROM reported_uses WHERE ${where} GROUP BY (at AT TIME ZONE 'UTC')::date, kind`,
    ),
    queryReport<UseSummaryView['top_posts'][number]>(
      context,
      Prisma.sql`SELECT post_id, ${titleFor(context)} AS title, content, count FROM (
          SELECT min(post_id) AS post_id, min(content) AS content, sum(count)::float8 AS count
          FROM reported_uses WHERE ${where} GROUP BY coalesce(post_id, content), post_id IS NULL
          ORDER BY 3 DESC, 2 LIMIT ${TOP_POSTS}) reported
        ORDER BY count DESC, content`,
    ),
  ])
  const countsOf = (rows: typeof sums): Record<UseKind, number> => {
    const counts = Object.fromEntries(USE_KINDS.map((kind) => [kind, 0])) as Record<UseKind, number>
    for (const { kind, count } of rows) counts[kind] += count
    return counts
  }
  const days = Array.from({ length: (Date.parse(to) - Date.parse(from)) / DAY_MS + 1 }, (_, index) => {
    const day = addDays(from, index)
    return { day, counts: countsOf(sums.filter((sum) => sum.day === day)) }
  })
  return { from, to, totals: countsOf(sums), days, top_posts }
}
