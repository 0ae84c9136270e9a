import { DAY_MS, SECOND_MS } from '@/lib/platform/clock'

const TIME = /^(\d{4}-\d\d-\d\d)(?:[t ](\d\d:\d\d(?::\d\d(?:\.\d+)?)?) ?(z|utc|[+-]\d\d(?::?\d\d)?)?)?$/
/** How systems write that a membership has no end. */
const NO_END = /^(|0|-1|false|null|never|0000-00-00.*)$/
/** In seconds this is the year 5138, and in milliseconds 1973. */
const FIRST_MILLISECONDS = 1e11
/** 2001. A smaller number is more likely a count of days, or a date without its hyphens. */
const FIRST_SECONDS = 1e9
const AS_GOOD_AS_NEVER_MS = Date.UTC(2200, 0)

/** Milliseconds since 1970, infinite for "no end", or null if it is not a time. */
export function readExpiry(value: string | number | boolean): number | null {
  const text = String(value).trim().toLowerCase()
  if (NO_END.test(text)) return Number.POSITIVE_INFINITY
  const atMs = /^\d+(\.\d+)?$/.test(text) ? fromEpoch(Number(text)) : fromCalendar(text)
  return atMs !== null && atMs >= AS_GOOD_AS_NEVER_MS ? Number.POSITIVE_INFINITY : atMs
}

function fromEpoch(count: number): number | null {
  if (count < FIRST_SECONDS) return null
  return Math.round(count < FIRST_MILLISECONDS ? count * SECOND_MS : count)
}

/** A date counts to its end. Without a zone, UTC. */
function fromCalendar(text: string): number | null {
  const [, day, clock, zone = 'z'] = TIME.exec(text) ?? []
  const dayMs = Date.parse(`${day}T00:00Z`)
  // Date.parse takes 30 February for 2 March.
  if (!day || Number.isNaN(dayMs) || !new Date(dayMs).toISOString().startsWith(day)) return null
  const offset = /^[+-]/.test(zone) ? `${zone.slice(0, 3)}:${zone.slice(3).replace(':', '') || '00'}` : 'Z'
  const atMs = clock ? Date.parse(`${day}T${clock}${offset}`) : dayMs + DAY_MS
  // Go and .NET write a time that was never set as the year 1.
  if (day === '0001-01-01') return Number.POSITIVE_INFINITY
  return Number.isNaN(atMs) ? null : Math.max(atMs, 0)
}
