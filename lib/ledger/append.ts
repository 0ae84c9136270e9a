import type { Transaction } from '@/lib/platform/database'
import type { Pool } from '@/lib/platform/postgres'
import type { LedgerEvent, LedgerRecord } from './event'

// One statement, so the roll-ups count exactly the records that were new. Each upsert takes its rows in key
// order, so that two processes shipping at once queue behind each other instead of deadlocking.
// The share lock on a license's round keeps it from being ended while its events are still going in.
// An event that retention has dropped is known by its id for a while, and from then on by being behind its horizon.
const APPEND = `
WITH incoming AS (
  SELECT *, to_timestamp(at_ms / 1000::float8)::timestamptz(3) AS at
  FROM json_to_recordset($1::json) AS record(
    id text, at_ms bigint, host text, site_id text, license_id text, customer_id text, key_id text,
    part_start_ms bigint, method text, path text, address text, user_agent text, crawler text, crawler_class text,
    decision text, reason text, status int, bytes bigint, billable boolean, price_micros bigint, price_path text,
    rule_id text, action text, verification text, verification_reason text, policy_version int, tags text[],
    breaks_robots boolean, metered_micros bigint, metered_currency text, metered_unit text, url_origin text,
    url_tail text, content_sha256 text, section text, requests bigint)
), rounds AS MATERIALIZED (
  SELECT license_id, round FROM usage_rounds WHERE license_id IN (SELECT license_id FROM incoming WHERE billable)
  ORDER BY license_id FOR SHARE
), new_events AS (
  INSERT INTO events (id, at, host, site_id, license_id, customer_id, key_id, part_start, method, path, address,
    user_agent, crawler, crawler_class, decision, reason, status, bytes, billable, price_micros, price_path, round,
    rule_id, action, verification, verification_reason, policy_version, tags, breaks_robots, metered_micros,
    metered_currency, metered_unit, url_origin, url_tail, content_sha256)
  SELECT id, at, host, site_id, license_id, customer_id, key_id, to_timestamp(part_start_ms / 1000::float8), method,
    path, address, user_agent, crawler, crawler_class, decision, reason, status, bytes, billable, price_micros,
    price_path, CASE WHEN billable THEN coalesce(round, 0) END,
    rule_id, action, verification, verification_reason, policy_version, tags, breaks_robots, metered_micros,
    metered_currency, metered_unit, url_origin, url_tail, content_sha256
  FROM incoming LEFT JOIN rounds USING (license_id) WHERE requests IS NULL AND NOT EXISTS (
    SELECT FROM ledger_horizons
    WHERE scope = CASE WHEN incoming.billable THEN incoming.license_id ELSE '' END AND incoming.at <= closed_to)
    AND NOT EXISTS (SELECT FROM dropped_events WHERE id = incoming.id)
  ON CONFLICT DO NOTHING
  RETURNING at, (at AT TIME ZONE 'UTC')::date AS day, site_id, license_id, key_id, part_start, path, crawler,
    crawler_class, decision, reason, bytes, billable, price_micros, price_path, round, rule_id, action, verification,
    breaks_robots, metered_micros, metered_currency
), new_tallies AS (
  INSERT INTO shipped_tallies (id, at) SELECT id, at FROM incoming WHERE requests IS NOT NULL
  ON CONFLICT DO NOTHING RETURNING id
), counted AS (
  SELECT day, site_id, license_id, crawler, crawler_class, decision, reason, 1 AS requests, bytes, billable,
    rule_id, action, verification, breaks_robots, metered_micros, metered_currency, NULL AS section
  FROM new_events
  UNION ALL
  SELECT (at AT TIME ZONE 'UTC')::date, site_id, license_id, crawler, crawler_class, decision, reason, requests,
    bytes, false, rule_id, action, verification, breaks_robots, NULL, NULL, section
  FROM incoming JOIN new_tallies USING (id)
), traffic AS (
  INSERT INTO traffic_days AS old (day, site_id, license_id, crawler, crawler_class, decision, reason, requests, bytes,
    billable_requests, billable_bytes)
  SELECT day, site_id, coalesce(license_id, ''), crawler, crawler_class, decision, coalesce(reason, ''), sum(requests),
    sum(bytes), count(*) FILTER (WHERE billable), coalesce(sum(bytes) FILTER (WHERE billable), 0)
  FROM counted GROUP BY 1, 2, 3, 4, 5, 6, 7 ORDER BY 1, 2, 3, 4, 5, 6, 7
  ON CONFLICT (day, site_id, license_id, crawler, crawler_class, decision, reason) DO UPDATE SET
    requests = old.requests + excluded.requests, bytes = old.bytes + excluded.bytes,
    billable_requests = old.billable_requests + excluded.billable_requests,
    billable_bytes = old.billable_bytes + excluded.billable_bytes
), totals AS (
  INSERT INTO traffic_totals AS old (day, site_id, crawler, crawler_class, decision, reason, requests, bytes,
    billable_requests, billable_bytes)
  SELECT day, site_id, crawler, crawler_class, decision, coalesce(reason, ''), sum(requests),
    sum(bytes), count(*) FILTER (WHERE billable), coalesce(sum(bytes) FILTER (WHERE billable), 0)
  FROM counted GROUP BY 1, 2, 3, 4, 5, 6 ORDER BY 1, 2, 3, 4, 5, 6
  ON CONFLICT (day, site_id, crawler, crawler_class, decision, reason) DO UPDATE SET
    requests = old.requests + excluded.requests, bytes = old.bytes + excluded.bytes,
    billable_requests = old.billable_requests + excluded.billable_requests,
    billable_bytes = old.billable_bytes + excluded.billable_bytes
), rules AS (
  INSERT INTO rule_days AS old (day, site_id, crawler, crawler_class, verification, rule_id, action, decision, section,
    metered_currency, requests, bytes, robots_violations, metered_micros)
  SELECT day, site_id, crawler, crawler_class, coalesce(verification, ''), rule_id, action, decision,
    coalesce(section, ''), coalesce(metered_currency, ''), sum(requests), sum(bytes),
    coalesce(sum(requests) FILTER (WHERE breaks_robots), 0), coalesce(sum(metered_micros), 0)
  FROM counted WHERE rule_id IS NOT NULL GROUP BY 1, 2, 3, 4, 5, 6, 7, 8, 9, 10 ORDER BY 1, 2, 3, 4, 5, 6, 7, 8, 9, 10
  ON CONFLICT (day, site_id, crawler, crawler_class, verification, rule_id, action, decision, section, metered_currency)
  DO UPDATE SET requests = old.requests + excluded.requests, bytes = old.bytes + excluded.bytes,
    robots_violations = old.robots_violations + excluded.robots_violations,
    metered_micros = old.metered_micros + excluded.metered_micros
), paths AS (
  INSERT INTO path_days AS old (day, license_id, site_id, path, requests, refused_requests, billable_requests,
    billable_bytes, price_micros)
  SELECT day, coalesce(license_id, ''), site_id, path, count(*), count(*) FILTER (WHERE decision = 'refused'),
    count(*) FILTER (WHERE billable), coalesce(sum(bytes) FILTER (WHERE billable), 0),
    coalesce(sum(price_micros) FILTER (WHERE billable), 0)
  FROM new_events WHERE license_id IS NOT NULL OR starts_with(crawler_class, 'ai_')
  GROUP BY 1, 2, 3, 4 ORDER BY 1, 2, 3, 4
  ON CONFLICT (day, license_id, site_id, path) DO UPDATE SET
    requests = old.requests + excluded.requests, refused_requests = old.refused_requests + excluded.refused_requests,
    billable_requests = old.billable_requests + excluded.billable_requests,
    billable_bytes = old.billable_bytes + excluded.billable_bytes, price_micros = old.price_micros + excluded.price_micros
), keys AS (
  INSERT INTO key_uses AS old (key_id, last_used_at)
  SELECT key_id, max(at) FROM new_events WHERE key_id IS NOT NULL GROUP BY 1 ORDER BY 1
  ON CONFLICT (key_id) DO UPDATE SET last_used_at = greatest(old.last_used_at, excluded.last_used_at)
), agents AS (
  INSERT INTO agent_days AS old (link_id, day, requests, billable_requests, billable_bytes)
  SELECT key_id, (at AT TIME ZONE 'UTC')::date, count(*), count(*) FILTER (WHERE billable),
    coalesce(sum(bytes) FILTER (WHERE billable), 0)
  FROM new_events WHERE starts_with(key_id, 'agl_') GROUP BY 1, 2 ORDER BY 1, 2
  ON CONFLICT (link_id, day) DO UPDATE SET requests = old.requests + excluded.requests,
    billable_requests = old.billable_requests + excluded.billable_requests,
    billable_bytes = old.billable_bytes + excluded.billable_bytes
), parts AS (
  INSERT INTO usage_parts AS old (license_id, part_start, price_path, price_micros, round, node_id, requests, bytes)
  SELECT license_id, part_start, coalesce(price_path, ''), coalesce(price_micros, 0), round, $2, count(*), sum(bytes)
  FROM new_events WHERE billable GROUP BY 1, 2, 3, 4, 5 ORDER BY 1, 2, 3, 4, 5
  ON CONFLICT (license_id, part_start, node_id, price_path, price_micros, round) DO UPDATE SET
    requests = old.requests + excluded.requests, bytes = old.bytes + excluded.bytes
)
SELECT license_id, count(*)::int AS requests FROM incoming JOIN ledger_horizons ON scope = license_id
WHERE billable AND at <= closed_to AND NOT EXISTS (SELECT FROM events WHERE id = incoming.id)
  AND NOT EXISTS (SELECT FROM dropped_events WHERE id = incoming.id)
GROUP BY 1`

const NOTE_IGNORED =
  'UPDATE ledger_horizons SET ignored_requests = ignored_requests + $2, ignored_at = now() WHERE scope = $1'

/** Billable events that came from behind their license's horizon. Each was either billed long ago, or never will be. */
export interface Ignored {
  license_id: string
  requests: number
}

/** Adds records, each a line of JSON, that the process `nodeId` made. Adding one again changes nothing. */
export async function appendLines(pool: Pool, nodeId: string, lines: readonly string[]): Promise<Ignored[]> {
  const { rows } = await pool.query<Ignored>(APPEND, [`[${lines.join(',')}]`, nodeId])
  for (const { license_id, requests } of rows) await pool.query(NOTE_IGNORED, [license_id, requests])
  return rows
}

export async function appendRecords(pool: Pool, nodeId: string, records: readonly LedgerRecord[]): Promise<void> {
  await appendLines(
    pool,
    nodeId,
    records.map((record) => JSON.stringify(record)),
  )
}

/** For new events that must commit together with something else. It locks roll-ups, so call it last. */
export async function appendWithin(tx: Transaction, nodeId: string, events: readonly LedgerEvent[]): Promise<void> {
  const ignored = await tx.$queryRawUnsafe<Ignored[]>(APPEND, JSON.stringify(events), nodeId)
  if (ignored.length > 0) throw new Error("The events are behind the ledger's horizon: this clock is far behind")
}
