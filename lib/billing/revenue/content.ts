import { z } from 'zod'
import { matches } from '@/lib/ledger/ranking'
import { queryReport } from '@/lib/ledger/report-query'
import type { Context } from '@/lib/platform/context'
import { WayleaveError } from '@/lib/platform/errors'
import { timeOrNull, timeView } from '@/lib/platform/fields'
import { Prisma } from '@/lib/platform/generated/client'
import { listQuery, listView } from '@/lib/platform/paging'
import { toDecimal } from '@/lib/pricing/money'
import { allocation } from './allocation'
import { askForReport, isLeftToWorker } from './content-reports'
import { type Extent, type Slice, sliceOf, toList } from './ranking'
import { readReportQuery, type Scope, scopeOf, scopeQuery, scopeView } from './scope'

const { sql } = Prisma

const RETRY_SECONDS = 10

export const contentQuery = listQuery.extend(scopeQuery.shape)
export const contentView = scopeView.extend({
  as_of: timeView.nullable().describe('When the worker worked these figures out. Null if they are of this moment.'),
  totals: z.object({
    allocated: z.string().describe('The sum over all paths, whatever the search.'),
    unallocated: z
      .string()
      .describe('What no request stands behind, such as the fee of a license that fetched nothing.'),
    revenue: z.string(),
  }),
  ...listView(
    z.object({
      site: z.string(),
      path: z.string(),
      requests: z.int().describe('Billable, on the days that the charges were for.'),
      allocated: z.string(),
    }),
  ).shape,
})
export type ContentView = z.output<typeof contentView>

interface Answer {
  as_of: Date | null
  revenue: string
  allocated: string
  total: number
  page: { site: string; path: string; requests: number; micros: string }[]
}

/** For a SELECT: `page`, out of `shares`. */
function pageOf(shares: Prisma.Sql, { limit, offset }: Slice): Prisma.Sql {
  return sql`(SELECT coalesce(json_agg(page), '[]') FROM (
    SELECT site, path, requests, micros::text FROM ${shares} ORDER BY place LIMIT ${limit} OFFSET ${offset}) page) AS page`
}

function workedOutNow(scope: Scope, search: string | undefined, slice: Slice): Prisma.Sql {
  const isWanted = matches(sql`path`, search)
  return sql`WITH ${allocation(scope)}
    SELECT NULL AS as_of, (SELECT coalesce(sum(revenue), 0) FROM pools) AS revenue, coalesce(sum(micros), 0) AS allocated,
      count(*) FILTER (WHERE ${isWanted})::int AS total, ${pageOf(sql`allocation WHERE ${isWanted}`, slice)}
    FROM allocation`
}

function asStored(id: number, search: string | undefined, slice: Slice): Prisma.Sql {
  const shares = sql`content_shares WHERE report_id = ${id}`
  const found = search
    ? sql`(SELECT count(*)::int FROM found) AS total, ${pageOf(sql`found`, slice)}`
    : sql`paths AS total, ${pageOf(sql`${shares} AND place > ${slice.offset}`, { ...slice, offset: 0 })}`
  return sql`WITH found AS (SELECT * FROM ${shares} AND ${matches(sql`path`, search)})
    SELECT as_of, revenue_micros AS revenue, allocated_micros AS allocated, ${found}
    FROM content_reports WHERE id = ${id} AND as_of IS NOT NULL`
}

/**
 * An allocation, since no page earns a fee by itself. Each license's fees and overage are shared over its paths by
 * billable requests, its charges by the request by those requests' own prices, and its charges by the GB by bytes.
 * Discounts and credit notes lower all of a license's shares alike.
 */
export async function revenueByContent(
  context: Context,
  input?: unknown,
  extent: Extent = 'page',
): Promise<ContentView> {
  const query = readReportQuery(context, contentQuery, input)
  const scope = await scopeOf(context, query)
  const slice = sliceOf(query, extent)
  const report = (await isLeftToWorker(context))
    ? asStored(await askForReport(context, scope), query.search, slice)
    : workedOutNow(scope, query.search, slice)
  const [answer] = await queryReport<Answer>(context, report)
  if (!answer) {
    throw new WayleaveError('not_ready', 'There are many paths, so the worker is working these months out.', {
      retryAfterSeconds: RETRY_SECONDS,
    })
  }
  const { as_of, revenue, allocated, total, page } = answer
  const amountOf = (micros: string | bigint): string => toDecimal(BigInt(micros), scope.currency)
  const rows = page.map(({ micros, ...path }) => ({ ...path, allocated: amountOf(micros) }))
  return {
    ...scope,
    as_of: timeOrNull(as_of),
    totals: {
      allocated: amountOf(allocated),
      unallocated: amountOf(BigInt(revenue) - BigInt(allocated)),
      revenue: amountOf(revenue),
    },
    ...toList(rows, total, slice, extent),
  }
}
