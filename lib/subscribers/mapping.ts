import { HOUR_MS } from '@/lib/platform/clock'
import { readExpiry } from './expiry'
import { Fault, printable } from './fault'
import { belongTogether, type Found, findAt, isRecord } from './field-path'
import type { Settings } from './settings'

export type Mapping = Pick<Settings, 'field' | 'expiry_field' | 'rules' | 'grace_hours'>

/** What one answer of the membership system says. */
export interface Reading {
  /** What the field held, shortened for keeping. */
  values: string[]
  /** A slug. Null if no rule matches. */
  plan: string | null
  /** Null if none is stated. It is past only if no rule matches a membership that is current. */
  expiresAt: Date | null
}

const MAX_VALUES_KEPT = 20
const MAX_VALUES_READ = 1000
const NOTHING = ['', 'false', '0']

function normalise(value: Found['value']): string {
  return String(value).trim().normalize('NFC').toLowerCase()
}

/** Throws a `Fault` for an answer that says neither yes nor no. Null is the status endpoint's "not a member". */
export function readMembership(mapping: Mapping, answer: unknown, nowMs: number): Reading {
  const found = findAt(answer, mapping.field)
  // A claim is commonly left out for someone who is no member. An error sent with status 200 leaves it out too.
  if (found.length === 0 && isRecord(answer) && isError(answer)) {
    throw new Fault('unreadable', `The answer holds an error, and no ${mapping.field}.`)
  }
  const expiries = mapping.expiry_field === null ? [] : findAt(answer, mapping.expiry_field)
  if (Math.max(found.length, expiries.length) > MAX_VALUES_READ) {
    throw new Fault('unreadable', `The answer holds more than ${MAX_VALUES_READ} memberships.`)
  }

  const values = [...new Set(found.map(({ value }) => printable(String(value), 200)))].slice(0, MAX_VALUES_KEPT)
  let lapsed: Reading | undefined
  for (const rule of mapping.rules) {
    const wanted = new Set(rule.values.map(normalise))
    const matches = found.filter(
      ({ value }) => wanted.has(normalise(value)) || (wanted.has('*') && !NOTHING.includes(normalise(value))),
    )
    if (matches.length === 0) continue
    const expiresMs = Math.max(...matches.map((match) => latestExpiry(mapping, match, expiries)))
    const reading = { values, plan: rule.plan, expiresAt: Number.isFinite(expiresMs) ? new Date(expiresMs) : null }
    if (expiresMs + mapping.grace_hours * HOUR_MS > nowMs) return reading
    lapsed ??= reading
  }
  return lapsed ?? { values, plan: null, expiresAt: null }
}

function isError({ error, errors }: Record<string, unknown>): boolean {
  return Boolean(error) || (typeof errors === 'object' && errors !== null && Object.keys(errors).length > 0)
}

function latestExpiry({ expiry_field }: Mapping, match: Found, expiries: Found[]): number {
  const times = expiries
    .filter((expiry) => belongTogether(match, expiry))
    .map(({ value }) => {
      const atMs = readExpiry(value)
      if (atMs !== null) return atMs
      throw new Fault('unreadable', `${expiry_field} holds ${JSON.stringify(value).slice(0, 60)}, which is not a time.`)
    })
  return times.length > 0 ? Math.max(...times) : Number.POSITIVE_INFINITY
}
