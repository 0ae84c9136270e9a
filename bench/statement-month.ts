import { makeDays } from '@/lib/ledger/partitions'
import { createCustomer } from '@/lib/licensing/customers'
import { grantLicense } from '@/lib/licensing/license-grants'
import { putPlan } from '@/lib/licensing/plan-editing'
import { DAY_MS } from '@/lib/platform/clock'
import type { Context } from '@/lib/platform/context'

export const START = new Date('2030-01-01T00:00:00Z')
export const MONTH_MS = 31 * DAY_MS
const FILL_ROWS = 100_000

// In SQL, which is quicker than the gate's way. `npm run bench:ledger` measures that one.
const FILL = `WITH added AS (
  INSERT INTO events (id, at, host, site_id, license_id, key_id, part_start, method, path, address, user_agent,
    crawler, crawler_class, decision, status, bytes, billable, price_micros, round, url_origin, url_tail)
  SELECT 'evt_' || lpad(to_hex(ms), 12, '0') || lpad(to_hex(hashint8extended(n, 0)), 16, '0'),
    to_timestamp(ms / 1000::float8), 'gateway', 'site_sample', $1, 'key_01b8dac5b4000123456789abcdef', $2, 'GET',
    '/blog/2030/a-sample-article-' || n % 50000, '192.0.2.1', 'GPTBot/1.2', 'GPTBot', 'ai_training', 'licensed', 200,
    20000 + n % 9973, true, 1000, 0, 'https://news.example', ''
  FROM generate_series($3::bigint, $4) AS n, LATERAL (SELECT ${START.getTime()} + n * ${MONTH_MS} / $5 AS ms) AS time
  RETURNING at, bytes
) INSERT INTO traffic_days AS old (day, site_id, license_id, crawler, crawler_class, decision, reason, requests, bytes,
    billable_requests, billable_bytes)
  SELECT at::date, 'site_sample', $1, '', '', '', '', count(*), sum(bytes), count(*), sum(bytes) FROM added GROUP BY 1
  ON CONFLICT ON CONSTRAINT traffic_days_pkey DO UPDATE SET requests = old.requests + excluded.requests,
    bytes = old.bytes + excluded.bytes, billable_requests = old.billable_requests + excluded.requests`
const ROLL_UP = `INSERT INTO usage_parts (license_id, part_start, node_id, price_path, price_micros, round, requests, bytes)
  SELECT license_id, $1, 'node_bench', '', 1000, 0, sum(requests), sum(bytes) FROM traffic_days GROUP BY 1`

/** Gives one license, which begins at START by `system`'s clock, a month of billable requests. */
export async function fillMonth(system: Context, events: number): Promise<void> {
  const { pool } = system
  const plan = { name: 'Sample', allowed_paths: ['*'], rate_limit: { requests: 1, seconds: 1 } }
  await putPlan(system, 'sample', { ...plan, price: { per_request: '0.001', per_gb: '0.1' } })
  const customer = await createCustomer(system, { name: 'Sample Lab', email: 'lab@lab.example' })
  const { id } = await grantLicense(system, { customer_id: customer.id, plan: 'sample' })
  await makeDays(pool, START.getTime(), START.getTime() + MONTH_MS)
  for (let from = 0; from < events; from += FILL_ROWS) {
    await pool.query(FILL, [id, START, from, Math.min(from + FILL_ROWS, events) - 1, events])
  }
  await pool.query(ROLL_UP, [START])
}
