import Stripe from 'stripe'
import { reasonOf } from '@/lib/platform/outage'
import type { Objection } from './amounts'
import { shorten } from './client'

const SECRET = /\b((?:[sr]k_(?:test|live|org)|whsec))_[\w*+/=]+/g

export function isStripeError(error: unknown): error is Stripe.errors.StripeError {
  return error instanceof Stripe.errors.StripeError
}

/** Stripe understood the call and will not do it. Not so with a bad key, a rate limit or a clash of two calls. */
export function isRefusal(error: unknown): error is Stripe.errors.StripeError {
  return error instanceof Stripe.errors.StripeInvalidRequestError && error.code !== 'lock_timeout'
}

export function objectionIn(error: unknown): Objection | null {
  if (!isRefusal(error)) return null
  if (error.code === 'amount_too_small') return 'too_small'
  if (error.code === 'amount_too_large') return 'too_large'
  return /(^|\[)currency\]?$/.test(error.param ?? '') ? 'currency' : null
}

/** Null for what was deleted at Stripe, or made with a key of another account or mode. */
export async function unlessMissing<Thing>(reading: Promise<Thing>): Promise<Thing | null> {
  try {
    return await reading
  } catch (error) {
    if (isStripeError(error) && error.code === 'resource_missing') return null
    throw error
  }
}

/** For the log and for staff. Stripe's messages can quote the key. */
export function describeFault(error: unknown): string {
  let text = reasonOf(error)
  if (error instanceof Stripe.errors.StripeConnectionError) {
    const { detail } = error
    text = `Stripe could not be reached: ${reasonOf((detail instanceof Error && detail.cause) || detail || error)}`
  } else if (isStripeError(error)) {
    text = `Stripe answered ${error.statusCode ?? 'badly'}: ${text}${error.requestId ? ` (${error.requestId})` : ''}`
  }
  return shorten(text.replace(SECRET, '$1_redacted').replaceAll('\0', ''), 500)
}

/** The SDK's errors, which hold whole answers, go no further than this. */
export async function withPlainErrors<Answer>(call: Promise<Answer>): Promise<Answer> {
  try {
    return await call
  } catch (error) {
    throw isStripeError(error) ? new Error(describeFault(error)) : error
  }
}
