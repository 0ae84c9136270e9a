import type { JsonWebKey } from 'node:crypto'
import type { Contract } from '@/lib/licensing/contract'
import type { Entitlement } from '@/lib/licensing/entitlement'
import { ENTITLEMENT_SQL, millisecondsOf, PRICE_SQL, TIMELINE_SQL, type TimelineRow } from '@/lib/licensing/timeline'
import type { Pool } from '@/lib/platform/postgres'
import type { Price } from '@/lib/pricing/price'

// Plain SQL, so that the gateway's process need not load Prisma.

export interface SiteRow {
  id: string
  slug: string
  name: string
  hosts: string[]
  origin: string
  mode: 'enforce' | 'shadow' | 'off'
  public_url: string | null
  allow_query_key: boolean
  preserve_host: boolean
  origin_timeout_seconds: number
  /** Still encrypted. */
  origin_secret: string | null
  /** Zero and null for the default policy. */
  policy_version: number
  policy_text: string | null
  robots_text: string
  /** For `protocolsOfSite`. */
  protocols: unknown
  content_key_version: number
}

export interface RangeRow {
  url: string
  ranges: string[]
  fetched_at_ms: number
}

export interface OfferRow {
  slug: string
  name: string
  terms: Entitlement
  /** For `priceFromRow`. */
  price: Price
  contract: Contract
}

export interface PublisherRow {
  name: string
  contact_email: string | null
}

/** The public half of a key that signs license tokens. */
export interface TokenKeyRow {
  id: string
  jwk: JsonWebKey
  expires_at_ms: number | null
}

/** Any credential: an API key, a client, or a signature's binding. */
export interface KeyRow {
  id: string
  /** What a request finds it by: an API key's hash, `client <id>`, `jwk <thumbprint>` or `directory <URL>`. */
  name: string
  /** Of a bound public key. */
  jwk: JsonWebKey | null
  site_id: string | null
  address_ranges: string[]
  expires_at_ms: number | null
  is_revoked: boolean
}

export interface LicenseRow {
  id: string
  customer_id: string
  status: 'pending' | 'active' | 'suspended' | 'ended'
  revision: number
  is_approved: boolean
  asks_first: boolean
  is_live_only: boolean
  timeline: TimelineRow
  /** The start of the newest terms that were in force from the moment they were made. */
  changed_at_ms: number | null
  unpaid_from_ms: number | null
  cap_micros: string | null
  credit_micros: string
  closed_months: number
  keys: KeyRow[]
}

export interface LinkRow {
  id: string
  customer_id: string
  /** Also if its client is blocked: a block counts at once, however many links are still to be ended. */
  is_ended: boolean
}

/** All that requests without a credential need. The snapshot on disk holds this and no more. */
export interface PublicRows {
  install_id: string
  publisher: PublisherRow | null
  /** Oldest first. */
  sites: SiteRow[]
  /** Public plans, cheapest first. */
  offers: OfferRow[]
  range_lists: RangeRow[]
}

export interface DirectoryRows extends PublicRows {
  revision: number
  licenses: LicenseRow[]
  token_keys: TokenKeyRow[]
  links: LinkRow[]
}

export interface DirectoryHead {
  install_id: string
  revision: number
  /** Changes when the ledger may know better than Redis: a stopped process's journal is in, or one admits without Redis. */
  recovery_mark: string
}

// One statement sees one moment, so the rows are exactly those of the revision it reports.
const LOAD = `
SELECT install_id, revision,
  (SELECT json_build_object('name', name, 'contact_email', contact_email) FROM publisher) AS publisher,
  (SELECT coalesce(json_agg(key), '[]') FROM (
    SELECT id, public_jwk AS jwk, ${millisecondsOf('expires_at')} AS expires_at_ms FROM token_keys) key) AS token_keys,
  (SELECT coalesce(json_agg(link), '[]') FROM (
    SELECT id, customer_id,
      ended_at IS NOT NULL OR client_id IN (SELECT id FROM agent_clients WHERE blocked_at IS NOT NULL) AS is_ended
    FROM agent_links WHERE revision > $1 AND ($1 >= 0 OR ended_at IS NULL)) link) AS links,
  (SELECT coalesce(json_agg(site ORDER BY created_at, id), '[]') FROM (
    SELECT id, slug, name, origin, mode, public_url, allow_query_key, preserve_host,
      origin_timeout_seconds, origin_secret, protocols, content_key_version, created_at,
      ARRAY(SELECT host FROM site_hosts WHERE site_id = sites.id ORDER BY position) AS hosts,
      coalesce(policy.version, 0) AS policy_version, policy.text AS policy_text,
      coalesce((SELECT text FROM site_robots WHERE site_id = sites.id), '') AS robots_text
    FROM sites LEFT JOIN LATERAL (
      SELECT version, text FROM policy_versions WHERE site_id = sites.id ORDER BY version DESC LIMIT 1) policy ON true
    ) site) AS sites,
  (SELECT coalesce(json_agg(list), '[]') FROM (
    SELECT url, ranges, ${millisecondsOf('fetched_at')} AS fetched_at_ms
    FROM range_sources WHERE fetched_at IS NOT NULL AND revision > $1) list) AS range_lists,
  (SELECT coalesce(json_agg(json_build_object('slug', p.slug, 'name', v.name, 'terms', ${ENTITLEMENT_SQL},
      'price', ${PRICE_SQL}, 'contract', v.contract)
      ORDER BY v.base_micros / CASE v.interval WHEN 'year' THEN 12 ELSE 1 END, v.per_request_micros, p.slug), '[]')
    FROM plans p JOIN plan_versions v ON v.plan_id = p.id AND v.version = p.current_version
    WHERE p.listing = 'public' AND p.archived_at IS NULL) AS offers,
  (SELECT coalesce(json_agg(license), '[]') FROM (
    SELECT l.id, l.customer_id, l.status, l.revision, l.approved_at IS NOT NULL AS is_approved, l.closed_months,
      l.asks_first,
      l.is_live_only,
      ${TIMELINE_SQL} AS timeline, ${millisecondsOf('l.unpaid_from')} AS unpaid_from_ms,
      least(l.lab_cap_micros, l.publisher_cap_micros)::text AS cap_micros,
      (SELECT coalesce(sum(amount_micros), 0)::text FROM credit_entries WHERE license_id = l.id) AS credit_micros,
      (SELECT ${millisecondsOf('max(start_at)')} FROM license_segments
        WHERE license_id = l.id AND start_at <= created_at) AS changed_at_ms,
      (SELECT coalesce(json_agg(key), '[]') FROM (
        SELECT id, secret_hash AS name, NULL::jsonb AS jwk, site_id, address_ranges, revoked_at IS NOT NULL AS is_revoked,
          ${millisecondsOf('expires_at')} AS expires_at_ms
        FROM api_keys WHERE license_id = l.id
        UNION ALL SELECT id, 'client ' || id, NULL, NULL, '{}', revoked_at IS NOT NULL, NULL
        FROM license_clients WHERE license_id = l.id
        UNION ALL SELECT id, coalesce('jwk ' || thumbprint, 'directory ' || directory_url), jwk, NULL, '{}', false, NULL
        FROM signature_bindings WHERE license_id = l.id AND proven_at IS NOT NULL AND revoked_at IS NULL) key) AS keys
    FROM licenses l WHERE l.revision > $1) license) AS licenses
FROM gate_state`

const HEAD = `
SELECT install_id, revision, (SELECT concat(max(recovered_at), max(alone_at)) FROM gate_nodes) AS recovery_mark
FROM gate_state`

/** Every site and offer, and the licenses, links and address lists that changed after `sinceRevision`. */
export async function loadRows(pool: Pool, sinceRevision: number): Promise<DirectoryRows> {
  return onlyRow((await pool.query<DirectoryRows>(LOAD, [sinceRevision])).rows)
}

export async function loadHead(pool: Pool): Promise<DirectoryHead> {
  return onlyRow((await pool.query<DirectoryHead>(HEAD)).rows)
}

/** Tells changes which revision this process enforces, and that it is alive to be waited for. */
export async function reportRevision(pool: Pool, nodeId: string, host: string, revision: number): Promise<void> {
  await pool.query(
    `INSERT INTO gate_nodes (id, host, revision, seen_at) VALUES ($1, $2, $3, clock_timestamp())
     ON CONFLICT (id) DO UPDATE SET revision = excluded.revision, seen_at = excluded.seen_at, recovered_at = NULL`,
    [nodeId, host, revision],
  )
}

export async function reportStopped(pool: Pool, nodeId: string): Promise<void> {
  await pool.query('UPDATE gate_nodes SET seen_at = NULL WHERE id = $1', [nodeId])
}

function onlyRow<Row>([row]: Row[]): Row {
  if (!row) throw new Error('The gate_state table has no row')
  return row
}
