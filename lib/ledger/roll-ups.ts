import type { Count, Group } from './batch'

type Value = string | number | bigint

/** What the ledger knows of a batch besides its lines. */
export interface Origin {
  nodeId: string
  roundOf: (licenseId: string) => number
}

/** A table of sums that is written in the transaction of the events, so that it never disagrees with them. */
export interface RollUp {
  table: string
  /** The primary key's columns, each with its type. */
  keys: Record<string, string>
  /** The other columns. A time is kept if it is later; anything else is added. */
  values: Record<string, string>
  /** Calls `add` for each row that the group counts toward, with the columns in the order above. */
  count(group: Group, add: (keys: Value[], values: Value[]) => void, origin: Origin): void
}

const TRAFFIC_KEYS = { crawler: 'text', crawler_class: 'text', decision: 'text', reason: 'text' }
const TRAFFIC_VALUES = { requests: 'int8', bytes: 'int8', billable_requests: 'int8', billable_bytes: 'int8' }

function billed({ isBillable }: Group, { requests, bytes }: Count): number[] {
  return isBillable ? [requests, bytes] : [0, 0]
}

function times(micros: string, requests: number): bigint {
  return BigInt(micros) * BigInt(requests)
}

/** Each row that a batch touches costs Postgres about as much as an event does, so keys must be coarse. */
export const ROLL_UPS: RollUp[] = [
  {
    table: 'path_days',
    keys: { day: 'date', license_id: 'text', site_id: 'text', path: 'text' },
    values: {
      requests: 'int8',
      refused_requests: 'int8',
      billable_requests: 'int8',
      billable_bytes: 'int8',
      price_micros: 'numeric',
    },
    count(group, add) {
      const { kind, day, isTally, isBillable } = group
      if (isTally || (kind.license_id === '' && !kind.crawler_class.startsWith('ai_'))) return
      const price = isBillable ? BigInt(kind.price_micros) : 0n
      for (const [path, { requests, bytes }] of group.byPath) {
        const refused = kind.decision === 'refused' ? requests : 0
        add(
          [day, kind.license_id, kind.site_id, path],
          [requests, refused, isBillable ? requests : 0, isBillable ? bytes : 0, price * BigInt(requests)],
        )
      }
    },
  },
  {
    table: 'usage_parts',
    keys: {
      license_id: 'text',
      part_start: 'timestamptz',
      node_id: 'text',
      price_path: 'text',
      price_micros: 'int8',
      round: 'int4',
    },
    values: { requests: 'int8', bytes: 'int8' },
    count({ kind, isBillable, requests, bytes }, add, { nodeId, roundOf }) {
      const { license_id, part_start, price_path, price_micros } = kind
      if (!isBillable) return
      add([license_id, part_start, nodeId, price_path, BigInt(price_micros), roundOf(license_id)], [requests, bytes])
    },
  },
  {
    table: 'key_uses',
    keys: { key_id: 'text' },
    values: { last_used_at: 'timestamptz' },
    count({ kind, lastAt }, add) {
      if (kind.key_id !== '') add([kind.key_id], [lastAt])
    },
  },
  {
    table: 'agent_days',
    keys: { link_id: 'text', day: 'date' },
    values: { requests: 'int8', billable_requests: 'int8', billable_bytes: 'int8' },
    count(group, add) {
      const { kind, day, requests } = group
      if (kind.key_id.startsWith('agl_')) add([kind.key_id, day], [requests, ...billed(group, group)])
    },
  },
  {
    table: 'traffic_days',
    keys: { day: 'date', site_id: 'text', license_id: 'text', ...TRAFFIC_KEYS },
    values: TRAFFIC_VALUES,
    count(group, add) {
      const { site_id, license_id, crawler, crawler_class, decision, reason } = group.kind
      add(
        [group.day, site_id, license_id, crawler, crawler_class, decision, reason],
        [group.requests, group.bytes, ...billed(group, group)],
      )
    },
  },
  {
    table: 'traffic_totals',
    keys: { day: 'date', site_id: 'text', ...TRAFFIC_KEYS },
    values: TRAFFIC_VALUES,
    count(group, add) {
      const { site_id, crawler, crawler_class, decision, reason } = group.kind
      add(
        [group.day, site_id, crawler, crawler_class, decision, reason],
        [group.requests, group.bytes, ...billed(group, group)],
      )
    },
  },
  {
    table: 'rule_days',
    keys: {
      day: 'date',
      site_id: 'text',
      crawler: 'text',
      crawler_class: 'text',
      verification: 'text',
      rule_id: 'text',
      action: 'text',
      decision: 'text',
      section: 'text',
      metered_currency: 'text',
    },
    values: { requests: 'int8', bytes: 'int8', robots_violations: 'int8', metered_micros: 'numeric' },
    count(group, add) {
      const { site_id, crawler, crawler_class, verification, rule_id, action, decision, ...kind } = group.kind
      if (rule_id === '') return
      const ruled = [group.day, site_id, crawler, crawler_class, verification, rule_id, action, decision]
      for (const [section, { requests, bytes }] of group.isTally ? group.byPath : [['', group] as const]) {
        add(
          [...ruled, section, kind.metered_currency],
          [requests, bytes, kind.breaks_robots === 't' ? requests : 0, times(kind.metered_micros, requests)],
        )
      }
    },
  },
]
