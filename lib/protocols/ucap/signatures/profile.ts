import { MAX_AHEAD_MS, timeProblem } from '@/lib/crawlers/signatures/lifetime'
import { fieldOf, type MessageSignature } from '@/lib/crawlers/signatures/message'
import { MINUTE_MS } from '@/lib/platform/clock'

// What UCAP asks of a signature, beyond RFC 9421.

export const MAX_AGE_MS = 5 * MINUTE_MS
const MAX_COMPONENTS = 32

/** Each is the component that UCAP names, and then any that say as much. */
const ALWAYS = [
  ['@method'],
  ['@path', '@target-uri', '@request-target'],
  ['host', '@authority', '@target-uri'],
  ['date'],
]
const WITH_BODY = [...ALWAYS, ['content-type'], ['content-digest']]

/** RFC 9421, section 5.1. With the query, which UCAP leaves unsigned. */
export const ACCEPT_SIGNATURE = 'sig=("@method" "@path" "@query" "host" "date");alg="ed25519"'

export interface Circumstances {
  headers: readonly string[]
  hasBody: boolean
  nowMs: number
}

/** NaN unless Date is a time in UTC: as HTTP spells it, or as RFC 3339 does. */
export function dateMsOf(headers: readonly string[]): number {
  const written = fieldOf(headers, 'date')?.trim() ?? ''
  return /(?:GMT|UTC|Z|[+-]\d\d:?\d\d)$/i.test(written) ? Date.parse(written) : Number.NaN
}

/** Finishes "The signature …", if it breaks a rule. No key is needed to tell. */
export function breachOf(signature: MessageSignature, { headers, hasBody, nowMs }: Circumstances): string | null {
  const { label, components, algorithm, alone } = signature
  if (alone.signature === null) return `is missing: the Signature header has no readable "${label.slice(0, 100)}".`
  if (algorithm !== null && algorithm !== 'ed25519') return 'has an alg that is not accepted. Use ed25519.'
  if (components.length > MAX_COMPONENTS) return `covers more than ${MAX_COMPONENTS} components.`
  const covered = components.filter(({ member }) => member === null).map(({ name }) => name)
  const missing = (hasBody ? WITH_BODY : ALWAYS).filter((names) => !names.some((name) => covered.includes(name)))
  if (missing.length > 0) return `must also cover ${missing.map(([name]) => `"${name}"`).join(' ')}.`

  const [dateMs, now] = [dateMsOf(headers), new Date(nowMs).toUTCString()]
  if (Number.isNaN(dateMs)) return `needs a Date header, such as ${now}.`
  if (dateMs > nowMs + MAX_AHEAD_MS) return `has a Date in the future. The time here is ${now}.`
  if (dateMs < nowMs - MAX_AGE_MS)
    return `has a Date that is over ${MAX_AGE_MS / MINUTE_MS} minutes old. The time here is ${now}.`
  return timeProblem(signature, nowMs)
}
