import { ERRORS, type ErrorCode, errorBody } from '@/lib/platform/errors'
import type { Money } from '@/lib/pricing/money'

/** What protocols tell apart and a code does not. */
export type RefusalCause =
  /** There is no credential. */
  | 'unlicensed'
  /** There is no credential but an offer of a price: with no good signature, or with one that no license has bound. */
  | 'payer_unknown'
  | 'payer_unbound'
  | 'price_unreadable'
  | 'price_twice'
  | 'price_unsigned'
  | 'price_missing'
  | 'price_differs'
  | 'price_too_high'
  | 'origin_price_unreadable'

/** Why the gate answers in the origin's place. A plain value: refusing must cost no more than admitting. */
export interface Refusal {
  code: ErrorCode
  message: string
  /** Where it is not the code's usual one. */
  status?: number
  cause?: RefusalCause
  /** What the request would cost. */
  price?: Money
  retryAfterSeconds?: number
  /** Names and values in turn. */
  headers?: string[]
}

/** A whole response that the gate wrote itself. */
export interface Answer {
  status: number
  headers: string[]
  body: Buffer
}

export function statusOf(refusal: Refusal): number {
  return refusal.status ?? ERRORS[refusal.code].status
}

const JSON_HEADERS = Object.entries({
  'content-type': 'application/json; charset=utf-8',
  'x-content-type-options': 'nosniff',
  'cache-control': 'no-store',
}).flat()

export function jsonAnswer(status: number, content: object, headers: string[] = []): Answer {
  const body = Buffer.from(JSON.stringify(content))
  return { status, body, headers: headers.concat(JSON_HEADERS, 'content-length', String(body.length)) }
}

export function refusalAnswer(portalUrl: string, refusal: Refusal, fromProtocols: string[] = []): Answer {
  const headers = [...(refusal.headers ?? []), ...fromProtocols]
  if (refusal.retryAfterSeconds) headers.push('retry-after', String(refusal.retryAfterSeconds))
  return jsonAnswer(statusOf(refusal), errorBody(portalUrl, refusal), headers)
}

export function unavailable(message: string): Refusal {
  return { code: 'unavailable', message, retryAfterSeconds: 5 }
}
