import { queryReport, type RunLong, sumAlone } from '@/lib/ledger/report-query'
import { MINUTE_MS } from '@/lib/platform/clock'
import type { Context } from '@/lib/platform/context'
import { type ContentReport, Prisma } from '@/lib/platform/generated/client'
import { allocation } from './allocation'
import { monthOf, rangeOf } from './months'
import { loadCurrencies, type Scope } from './scope'

// An allocation reads every path of every day, and no part of it can be left out without changing the amounts.
// So on a large ledger the worker works it out, and pages read what it stored.

const { sql } = Prisma

export const MAX_LIVE_PATH_DAYS = 25_000
export const MAX_KEPT_REPORTS = 24
export const MIN_REST_MS = 10 * MINUTE_MS
/** A report rests this many times as long as it took, so that a vast one cannot keep Postgres busy. */
const REST_FACTOR = 20

export async function isLeftToWorker(context: Context): Promise<boolean> {
  const beyond = sql`SELECT FROM path_days WHERE billable_requests > 0 LIMIT 1 OFFSET ${MAX_LIVE_PATH_DAYS}`
  return (await queryReport(context, beyond)).length > 0
}

/** Has the worker work the scope out, for the first time or again. Gives the report's id. */
export async function askForReport({ db, now }: Context, { currency, from, to }: Scope): Promise<number> {
  // Months before the first license change nothing, so ranges that differ only in those share a report.
  const { _min } = await db.license.aggregate({ _min: { createdAt: true } })
  const firstMonth = monthOf(_min.createdAt?.getTime() ?? 0)
  const key = { currency, fromMonth: from < firstMonth && firstMonth <= to ? firstMonth : from, toMonth: to }
  const askedAt = new Date(now())
  const { id } = await db.contentReport.upsert({
    where: { currency_fromMonth_toMonth: key },
    create: { ...key, askedAt, restUntil: askedAt },
    update: { askedAt },
    select: { id: true },
  })
  return id
}

/** Hourly, so that the report that the panel opens with is always there. */
export async function askForUsualReports(context: Context): Promise<void> {
  if (!(await isLeftToWorker(context))) return
  const range = rangeOf({}, context.now())
  const currencies = (await loadCurrencies(context)).slice(0, MAX_KEPT_REPORTS / 2)
  for (const currency of currencies) await askForReport(context, { currency, ...range })
}

/** The worker's pass. Reports that someone still waits for come first. */
export async function workOutContentReports(context: Context, stopping?: AbortSignal): Promise<void> {
  const { db, now } = context
  while (!stopping?.aborted) {
    const report = await db.contentReport.findFirst({
      where: {
        restUntil: { lte: new Date(now()) },
        OR: [{ asOf: null }, { askedAt: { gt: db.contentReport.fields.asOf } }],
      },
      orderBy: [{ asOf: { sort: 'asc', nulls: 'first' } }, { askedAt: 'desc' }],
    })
    if (!report) return
    try {
      if (!(await sumAlone(context, 'content reports', (run) => workOut(run, report, now)))) return
    } catch (error) {
      // Or it would stand in the way of the others.
      await db.contentReport.updateMany({
        where: { id: report.id },
        data: { restUntil: new Date(now() + MIN_REST_MS) },
      })
      throw error
    }
  }
}

async function workOut(run: RunLong, report: ContentReport, now: () => number): Promise<void> {
  const { id, currency, fromMonth: from, toMonth: to } = report
  const startedMs = now()
  const isStillDue = sql`SELECT FROM content_reports WHERE id = ${id} AND rest_until <= ${new Date(startedMs)}`
  if ((await run(isStillDue)).length === 0) return
  await run(sql`DELETE FROM content_shares WHERE report_id = ${id}`)
  const [sums] = await run<{ revenue: string; allocated: string; paths: number }>(
    sql`WITH ${allocation({ currency, from, to })}, stored AS (
        INSERT INTO content_shares (report_id, place, site, path, requests, micros)
        SELECT ${id}, place, site, path, requests, micros FROM allocation)
      SELECT (SELECT coalesce(sum(revenue), 0) FROM pools) AS revenue, coalesce(sum(micros), 0) AS allocated,
        count(*)::int AS paths FROM allocation`,
  )
  // Every view of a report writes to its row, so rows are locked last.
  const unwanted = await run<{ id: number }>(
    sql`SELECT id FROM content_reports ORDER BY asked_at DESC, id OFFSET ${MAX_KEPT_REPORTS}`,
  )
  const unwantedIds = unwanted.map((one) => one.id)
  await run(sql`DELETE FROM content_shares WHERE report_id = ANY(${unwantedIds}::int[])`)
  await run(sql`DELETE FROM content_reports WHERE id = ANY(${unwantedIds}::int[])`)
  const restUntil = new Date(now() + Math.max(MIN_REST_MS, REST_FACTOR * (now() - startedMs)))
  await run(
    sql`UPDATE content_reports SET as_of = ${new Date(startedMs)}, rest_until = ${restUntil},
      revenue_micros = ${sums?.revenue}, allocated_micros = ${sums?.allocated}, paths = ${sums?.paths} WHERE id = ${id}`,
  )
}
