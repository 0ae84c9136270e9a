import { loadSiteDirectory, type SiteDirectory } from '@/lib/licensing/site-directory'
import type { Context } from '@/lib/platform/context'
import { BATCH_ROWS, walk } from '../walk'
import { csvFile } from './formats'
import type { ZipFile } from './zip'

/** A spreadsheet opens a little over a million rows, and a file in a zip ends at 4 GB. */
export const ROWS_IN_A_FILE = 500_000

/** The end is not part of it. */
export interface Span {
  from: Date
  until: Date
}

const REQUEST_COLUMNS = [
  'license_id',
  'key_id',
  'host',
  'method',
  'path',
  'url_tail',
  'status',
  'decision',
  'reason',
  'billable',
  'bytes',
  'price_micros',
  'price_path',
  'crawler',
  'crawler_class',
  'address',
  'user_agent',
  'content_sha256',
]

const USE_COLUMNS = ['report_id', 'kind', 'content', 'post_id', 'count', 'shown_in', 'shown_url', 'received_at']

const ROLL_UPS = {
  'by-day': {
    table: 'traffic_days',
    keys: ['site_id', 'crawler', 'crawler_class', 'decision', 'reason'],
    sums: ['requests', 'bytes', 'billable_requests', 'billable_bytes'],
  },
  'by-path': {
    table: 'path_days',
    keys: ['site_id', 'path'],
    sums: ['requests', 'refused_requests', 'billable_requests', 'billable_bytes', 'price_micros'],
  },
}

type Row = Record<string, unknown> & { site_id: string }
type Batches = AsyncGenerator<Row[], void>

/** The roll-ups, the raw requests and the reported uses of each license, oldest first. */
export async function* ledgerFiles(context: Context, licenseIds: string[], span: Span): AsyncGenerator<ZipFile, void> {
  const sites = await loadSiteDirectory(context.db)
  for (const licenseId of licenseIds) {
    for (const [name, rollUp] of Object.entries(ROLL_UPS)) {
      const columns = ['day', 'site', ...rollUp.keys.slice(1), ...rollUp.sums]
      yield* inParts(`usage/${licenseId}/${name}`, columns, sites, rollUpRows(context, licenseId, rollUp, span))
    }
    for (const [name, table, columns] of [
      ['requests', 'events', REQUEST_COLUMNS],
      ['reported-uses', 'reported_uses', USE_COLUMNS],
    ] as const) {
      const rows = walk<Row>(context.pool, {
        table,
        columns: ['site_id', ...columns].join(', '),
        where: 'license_id = $1 AND at >= $2 AND at < $3',
        values: [licenseId, span.from, span.until],
      })
      yield* inParts(`usage/${licenseId}/${name}`, ['id', 'at', 'site', ...columns], sites, rows)
    }
  }
}

/** A day at a time, so that each query is one range of the primary key. */
async function* rollUpRows(
  { db, pool }: Context,
  licenseId: string,
  { table, keys, sums }: (typeof ROLL_UPS)['by-day'],
  { from, until }: Span,
): Batches {
  const days = await db.trafficDay.groupBy({
    by: ['day'],
    where: { licenseId, day: { gte: from, lt: until } },
    orderBy: { day: 'asc' },
  })
  const order = keys.join(', ')
  const select = `SELECT day::text, ${order}, ${sums.join(', ')} FROM ${table} WHERE license_id = $1 AND day = $2`
  const after = `AND (${order}) > (${keys.map((_, place) => `$${place + 3}`).join(', ')})`
  for (const { day } of days) {
    let last: Row | undefined
    do {
      const position: unknown[] = last ? keys.map((key) => last?.[key]) : []
      const text: string = `${select} ${last ? after : ''} ORDER BY ${order} LIMIT ${BATCH_ROWS}`
      const { rows } = await pool.query<Row>(text, [licenseId, day.toISOString().slice(0, 10), ...position])
      if (rows.length > 0) yield rows
      last = rows[BATCH_ROWS - 1]
    } while (last)
  }
}

/** `name-1.csv`, `name-2.csv` and so on, and no file for no rows. Each must be read to its end before the next. */
async function* inParts(
  name: string,
  columns: string[],
  sites: SiteDirectory,
  batches: Batches,
): AsyncGenerator<ZipFile, void> {
  let next = await batches.next()
  async function* part(): AsyncGenerator<object[], void> {
    for (let count = 0; !next.done && count < ROWS_IN_A_FILE; next = await batches.next()) {
      count += next.value.length
      yield next.value.map((row) => ({ ...row, site: sites.slugOf(row.site_id) }))
    }
  }
  for (let number = 1; !next.done; number++) yield csvFile(`${name}-${number}.csv`, columns, part())
}
