// The ledger that the pages' benchmark reads: events and their roll-ups, by SQL, a day at a time.
import { makeDays } from '@/lib/ledger/partitions'
import { DAY_MS } from '@/lib/platform/clock'
import type { Pool } from '@/lib/platform/postgres'
import { HEAVY_LAB } from './pages-customers'

export const DAYS = 90
export const PATHS = 200_000
const SLOTS = 20_000
const WRITERS = 2

/** The heavy lab makes 35% of the requests, the other licenses 40% by Zipf's law, and crawlers with no license 25%. */
const CLIENTS = `CREATE TABLE bench_slots AS
  WITH running AS (
    SELECT l.id, customer_id, started_at, per_request_micros AS price, c.name = '${HEAVY_LAB}' AS is_heavy,
      (SELECT min(id) FROM api_keys WHERE license_id = l.id) AS key_id, row_number() OVER (ORDER BY md5(l.id)) AS rank
    FROM licenses l JOIN customers c ON c.id = customer_id JOIN plan_versions v ON v.id = plan_version_id
    WHERE status = 'active'
  ), clients AS (
    SELECT id AS license_id, customer_id, key_id, started_at, price, '' AS crawler, 'unknown' AS class,
      CASE WHEN NOT is_heavy THEN 0.4 / rank / sum(1.0 / rank) FILTER (WHERE NOT is_heavy) OVER ()
        WHEN price > 0 THEN 0.3 ELSE 0.05 END AS share FROM running
    UNION ALL SELECT NULL, NULL, NULL, NULL, NULL, * FROM (VALUES ('GPTBot', 'ai_training', 0.06),
      ('ClaudeBot', 'ai_training', 0.04), ('Bytespider', 'ai_training', 0.03), ('CCBot', 'ai_training', 0.01),
      ('PerplexityBot', 'ai_search', 0.02), ('ChatGPT-User', 'ai_assistant', 0.01), ('Googlebot', 'search', 0.05),
      ('bingbot', 'search', 0.029), ('Feedly', 'feed_reader', 0.001)) AS crawlers
  ), spans AS (SELECT *, round(sum(share) OVER (ROWS UNBOUNDED PRECEDING) * ${SLOTS})::int AS last FROM clients)
  SELECT slot, license_id, customer_id, key_id, started_at, price, crawler, class,
    CASE crawler WHEN '' THEN 'sample-lab-bot/1.0 (+https://lab.example/bot)'
      ELSE 'Mozilla/5.0 AppleWebKit/537.36 (KHTML, like Gecko; compatible; ' || crawler || '/1.2)' END AS user_agent,
    '198.51.100.' || last % 250 AS address
  FROM (SELECT *, lag(last, 1, 0) OVER (ORDER BY last, share DESC) AS first FROM spans) AS spans,
    generate_series(first, last - 1) AS slot`

/** Half of the requests go to pages by Zipf's law, and half crawl the whole archive evenly. */
const EVENTS = `INSERT INTO events (id, at, host, site_id, license_id, customer_id, key_id, part_start, method, path,
    address, user_agent, crawler, crawler_class, decision, reason, status, bytes, billable, price_micros, round, rule_id,
    action, policy_version, verification, breaks_robots, url_origin, url_tail)
  WITH slots AS MATERIALIZED (
    SELECT *, started_at + make_interval(months => month) AS part_start FROM bench_slots,
      LATERAL (SELECT age(to_timestamp($1::bigint / 1000), started_at) AS age OFFSET 0) AS lived,
      LATERAL (SELECT (date_part('year', age) * 12 + date_part('month', age))::int AS month) AS months
  ), draws AS (
    SELECT $1 + n * $2::bigint / $3 AS ms, floor(random() * ${SLOTS})::int AS slot, random() AS luck,
      CASE n % 2 WHEN 0 THEN power(${PATHS}::float8, random()) ELSE random() * ${PATHS} END::int AS page
    FROM generate_series(0, $3::int - 1) AS n OFFSET 0
  ), visits AS (
    SELECT *, CASE WHEN page % 10 < 7 THEN 1 WHEN page % 10 < 9 THEN 2 ELSE 3 END AS site,
      CASE WHEN license_id IS NOT NULL THEN CASE WHEN luck < 0.03 THEN 'refused' ELSE 'licensed' END
        WHEN NOT starts_with(class, 'ai_') THEN 'passed' WHEN page % 10 = 9 THEN 'would_refuse' ELSE 'refused' END AS decision
    FROM draws JOIN slots USING (slot) OFFSET 0
  ), decided AS (
    SELECT *, decision = 'licensed' AND luck > 0.04 AS billable, license_id IS NULL AS is_ruled FROM visits
  )
  SELECT 'evt_' || lpad(to_hex(ms), 12, '0') || lpad(to_hex((luck * 9e18)::bigint), 16, '0'),
    to_timestamp(ms / 1000::float8), 'gateway', ($4::text[])[site], license_id, customer_id, key_id,
    CASE decision WHEN 'licensed' THEN part_start END, 'GET',
    '/blog/' || 2000 + page % 26 || '/sample-story-about-the-harbour-' || page, address, user_agent, crawler, class, decision,
    CASE WHEN decision IN ('licensed', 'passed') THEN NULL WHEN is_ruled THEN 'license_required'
      WHEN luck < 0.025 THEN 'rate_limited' ELSE 'not_licensed' END,
    CASE WHEN decision = 'licensed' AND NOT billable THEN 404 WHEN decision <> 'refused' THEN 200 WHEN is_ruled THEN 401
      WHEN luck < 0.025 THEN 429 ELSE 403 END,
    CASE decision WHEN 'refused' THEN 0 ELSE 12000 + page % 30000 END, billable,
    CASE WHEN billable THEN price END, CASE WHEN billable THEN month END,
    CASE WHEN decision = 'passed' THEN 'allow_' || class WHEN is_ruled THEN 'license_ai_crawlers' END,
    CASE WHEN decision = 'passed' THEN 'allow' WHEN is_ruled THEN 'require_license' END, CASE WHEN is_ruled THEN 1 END,
    CASE WHEN NOT is_ruled THEN NULL WHEN luck < 0.05 THEN 'impostor' ELSE 'verified' END,
    CASE WHEN is_ruled THEN luck > 0.99 END, CASE WHEN billable THEN 'https://harbour.example' END,
    CASE WHEN billable THEN '' END
  FROM decided`

const OF_DAY = 'FROM events WHERE at >= $1::date AND at < $1::date + 1'
const BILLABLE = 'count(*) FILTER (WHERE billable), coalesce(sum(bytes) FILTER (WHERE billable), 0)'
const HAS_PATH = "(license_id IS NOT NULL OR starts_with(crawler_class, 'ai_'))"
const DAY_ROLL_UPS = [
  `INSERT INTO traffic_days SELECT $1::date, site_id, coalesce(license_id, ''), crawler, crawler_class, decision,
    coalesce(reason, ''), count(*), sum(bytes), ${BILLABLE} ${OF_DAY} GROUP BY 2, 3, 4, 5, 6, 7`,
  `INSERT INTO traffic_days SELECT $1::date, id, '', '', 'person', 'passed', '', 90000, 2e9, 0, 0 FROM sites`,
  `INSERT INTO rule_days SELECT $1::date, site_id, crawler, crawler_class, verification, rule_id, action, decision, '', '',
    count(*), sum(bytes), count(*) FILTER (WHERE breaks_robots), 0 ${OF_DAY} AND rule_id IS NOT NULL
    GROUP BY 2, 3, 4, 5, 6, 7, 8`,
  `INSERT INTO path_days SELECT $1::date, coalesce(license_id, ''), site_id, path, count(*),
    count(*) FILTER (WHERE decision = 'refused'), ${BILLABLE}, coalesce(sum(price_micros), 0) ${OF_DAY} AND ${HAS_PATH}
    GROUP BY 2, 3, 4`,
]
const LAST_ROLL_UPS = [
  `INSERT INTO traffic_totals SELECT day, site_id, crawler, crawler_class, decision, reason, sum(requests), sum(bytes),
    sum(billable_requests), sum(billable_bytes) FROM traffic_days GROUP BY 1, 2, 3, 4, 5, 6 ORDER BY 1`,
  `WITH sums AS (
    SELECT license_id, key_id, part_start, price_micros, round, billable, count(*), sum(bytes), max(at) FROM events
    WHERE license_id IS NOT NULL GROUP BY 1, 2, 3, 4, 5, 6
  ), keys AS (INSERT INTO key_uses SELECT key_id, max(max) FROM sums GROUP BY 1)
  INSERT INTO usage_parts (license_id, part_start, node_id, price_path, price_micros, round, requests, bytes)
  SELECT license_id, part_start, 'node_bench', '', price_micros, round, count, sum FROM sums WHERE billable`,
]

/** `pool` must allow long queries. */
export async function seedEvents(pool: Pool, events: number, todayMs: number): Promise<void> {
  const firstMs = todayMs - (DAYS - 1) * DAY_MS
  await makeDays(pool, firstMs, todayMs)
  await pool.query(CLIENTS)
  await pool.query('ANALYZE bench_slots')
  const siteIds = (await pool.query<{ id: string }>('SELECT id FROM sites ORDER BY slug')).rows.map(({ id }) => id)
  async function write(writer: number): Promise<void> {
    const client = await pool.connect()
    await client.query("SET work_mem = '128MB'; SET max_parallel_workers_per_gather = 0; SET enable_mergejoin = off")
    for (let day = writer; day < DAYS; day += WRITERS) {
      const startMs = firstMs + day * DAY_MS
      const count = Math.floor(((day + 1) * events) / DAYS) - Math.floor((day * events) / DAYS)
      await client.query('SELECT setseed($1)', [day / DAYS])
      await client.query(EVENTS, [startMs, Math.min(DAY_MS, Date.now() - startMs), count, siteIds])
      for (const rollUp of DAY_ROLL_UPS) await client.query(rollUp, [new Date(startMs).toISOString().slice(0, 10)])
    }
    client.release(true)
  }
  await Promise.all(Array.from({ length: WRITERS }, (_, writer) => write(writer)))
  await pool.query('DROP TABLE bench_slots')
  await pool.query('VACUUM ANALYZE events')
  for (const rollUp of LAST_ROLL_UPS) await pool.query(rollUp)
}

const SUMS = 'sum(requests), sum(billable_requests), sum(billable_bytes)'
/** A roll-up's sums, and the events that it should hold. */
const AGREEMENTS = {
  traffic_days: [`${SUMS} FROM traffic_days WHERE crawler_class <> 'person'`, 'true'],
  traffic_totals: [`${SUMS} FROM traffic_totals WHERE crawler_class <> 'person'`, 'true'],
  path_days: [`${SUMS} FROM path_days`, 'has_path'],
  rule_days: ['sum(requests), 0, 0 FROM rule_days', 'is_ruled'],
  usage_parts: ["sum(requests), sum(requests), sum(bytes) FROM usage_parts WHERE node_id = 'node_bench'", 'billable'],
}

export async function checkRollUps(pool: Pool, events: number): Promise<void> {
  const checks = Object.entries(AGREEMENTS).map(
    ([name, [sums, which]]) =>
      `SELECT '${name}' AS name WHERE EXISTS (SELECT ${sums} EXCEPT SELECT ${SUMS} FROM kinds WHERE ${which})`,
  )
  const { rows } = await pool.query<{ name: string }>(`
    WITH kinds (has_path, is_ruled, billable, requests, billable_requests, billable_bytes) AS (
      SELECT ${HAS_PATH}, rule_id IS NOT NULL, billable, count(*), ${BILLABLE} FROM events WHERE host = 'gateway'
      GROUP BY 1, 2, 3)
    ${checks.join(' UNION ALL ')} UNION ALL SELECT 'the size' FROM kinds HAVING sum(requests) <> ${events}`)
  if (rows.length > 0) throw new Error(`The events disagree with ${rows.map(({ name }) => name).join(', ')}.`)
}
