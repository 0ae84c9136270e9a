import type { LedgerEvent, LedgerRecord } from './event'

// A record is one line in the text format of Postgres's COPY, so the journal's lines go into `events` as they are.
// Journals outlive releases: a change here needs a new LINE_VERSION, and a reader for the old one.

export const LINE_VERSION = 1

/** What many requests have in common. The roll-ups read it once for all of them. */
const KIND_COLUMNS = [
  'site_id',
  'license_id',
  'key_id',
  'part_start',
  'crawler',
  'crawler_class',
  'decision',
  'reason',
  'billable',
  'price_micros',
  'price_path',
  'rule_id',
  'action',
  'verification',
  'breaks_robots',
  'metered_micros',
  'metered_currency',
] as const

/** A tally has `#` and its count for an id, its section for a path, and ends after its kind. */
export const LINE_COLUMNS = [
  'id',
  'at',
  'path',
  'bytes',
  ...KIND_COLUMNS,
  'host',
  'customer_id',
  'method',
  'address',
  'user_agent',
  'status',
  'verification_reason',
  'policy_version',
  'tags',
  'metered_unit',
  'url_origin',
  'url_tail',
  'content_sha256',
]

/** Each value as Postgres reads it from text. Absent ones are empty. */
export type Kind = Record<(typeof KIND_COLUMNS)[number], string>

const NULL = '\\N'
const NEEDS_CARE = /[\\\t\n\r\0\ud800-\udfff]/
const ESCAPES: Record<string, string> = { '\\': '\\\\', '\t': '\\t', '\n': '\\n', '\r': '\\r', '\0': '\ufffd' }
const UNESCAPES: Record<string, string> = { t: '\t', n: '\n', r: '\r' }

/** Postgres can store neither NUL nor half of a surrogate pair. Each becomes U+FFFD. */
function text(value: string | null | undefined): string {
  if (value === null || value === undefined) return NULL
  if (!NEEDS_CARE.test(value)) return value
  return Buffer.from(value.replace(/[\\\t\n\r\0]/g, (found) => ESCAPES[found] ?? found)).toString()
}

export function readField(field: string): string | null {
  if (!field.includes('\\')) return field
  return field === NULL ? null : field.replace(/\\(.)/g, (_, letter: string) => UNESCAPES[letter] ?? letter)
}

function flag(value: boolean | undefined): string {
  if (value === undefined) return NULL
  return value ? 't' : 'f'
}

export function arrayLiteral(values: readonly string[]): string {
  const quoted = values.map((value) => (/["\\]/.test(value) ? value.replace(/["\\]/g, '\\$&') : value))
  return values.length === 0 ? '{}' : `{"${quoted.join('","')}"}`
}

/** `toISOString` costs as much as the rest of a line, and times repeat. */
function timeWriter(capacity: number): (ms: number) => string {
  const known = new Map<number, string>()
  return (ms) => {
    let time = known.get(ms)
    if (time === undefined) {
      if (known.size >= capacity) known.clear()
      time = new Date(ms).toISOString()
      known.set(ms, time)
    }
    return time
  }
}
const eventTime = timeWriter(256)
const partTime = timeWriter(10_000)

// Ids, digits and the names that the code fixes need no escapes. Each piece that is joined costs time, so the fields
// of a policy, which no licensed request has, are written as one.

const NOT_RULED = `${NULL}\t`.repeat(6)
const NO_REASONS = `${NULL}\t`.repeat(4)

function kindOf(record: LedgerRecord, event: Partial<LedgerEvent>): string {
  const partStart = typeof event.part_start_ms === 'number' ? partTime(event.part_start_ms) : NULL
  return (
    `${record.site_id}\t${record.license_id ?? NULL}\t${event.key_id ?? NULL}\t${partStart}\t${text(record.crawler)}\t` +
    `${record.crawler_class}\t${record.decision}\t${record.reason ?? NULL}${event.billable ? '\tt\t' : '\tf\t'}` +
    `${event.price_micros ?? NULL}\t${text(event.price_path)}\t${ruledOf(record)}`
  )
}

function ruledOf(record: LedgerRecord): string {
  const { rule_id, action, verification, breaks_robots, metered_micros, metered_currency } = record
  if ((rule_id ?? action ?? verification ?? breaks_robots ?? metered_micros ?? metered_currency) === undefined)
    return NOT_RULED
  return (
    `${text(rule_id)}\t${action ?? NULL}\t${verification ?? NULL}\t${flag(breaks_robots)}\t` +
    `${metered_micros ?? NULL}\t${text(metered_currency)}\t`
  )
}

function reasonsOf({ verification_reason, policy_version, tags, metered_unit }: LedgerEvent): string {
  if ((verification_reason ?? policy_version ?? tags ?? metered_unit) === undefined) return NO_REASONS
  const tagList = tags ? text(arrayLiteral(tags)) : NULL
  return `${verification_reason ?? NULL}\t${policy_version ?? NULL}\t${tagList}\t${text(metered_unit)}\t`
}

/** Without its newline. */
export function toLine(record: LedgerRecord): string {
  const at = eventTime(record.at_ms)
  if ('requests' in record) {
    return `#${record.requests}\t${at}\t${text(record.section ?? '')}\t${record.bytes}\t${kindOf(record, {})}`
  }
  return (
    `${record.id}\t${at}\t${text(record.path)}\t${record.bytes}\t${kindOf(record, record)}${record.host}\t` +
    `${record.customer_id ?? NULL}\t${text(record.method)}\t${text(record.address)}\t${text(record.user_agent)}\t` +
    `${record.status}\t${reasonsOf(record)}${text(record.url_origin)}\t${text(record.url_tail)}\t` +
    (record.content_sha256 ?? NULL)
  )
}

export function toLines(records: readonly LedgerRecord[]): Buffer[] {
  return records.map((record) => Buffer.from(toLine(record)))
}

/** Captures a tally's count, the time, the path, the bytes and the kind. */
export const LINE_START = new RegExp(
  `^(?:#(\\d{1,15})|[^#\\t][^\\t]*)\\t(\\d{4}-[^\\t]{19})\\t([^\\t]*)\\t(\\d{1,16})\\t((?:[^\\t]*\\t){${KIND_COLUMNS.length}})`,
)

export function readKind(fields: string): Kind {
  const values = fields.split('\t')
  const kind = {} as Kind
  for (const [index, column] of KIND_COLUMNS.entries()) kind[column] = readField(values[index] ?? '') ?? ''
  if (!/^\d*$/.test(kind.price_micros + kind.metered_micros)) throw damagedLine()
  return kind
}

/** It has the code that Postgres gives a line that COPY cannot read. */
export function damagedLine(): Error {
  return Object.assign(new Error('A line of the journal is damaged'), { code: '22P04' })
}
