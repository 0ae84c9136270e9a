import Stripe from 'stripe'
import { SECOND_MS } from '@/lib/platform/clock'
import type { StripeConfig } from '@/lib/platform/config'
import type { Services } from '@/lib/platform/context'

/** The compiler refuses this line once the SDK is for another version. */
export const STRIPE_API_VERSION: Stripe.LatestApiVersion = '2026-11-18.endive'
/** The most that Stripe lists at once. */
export const PAGE = { limit: 100 }

const TIMEOUT_MS = 30 * SECOND_MS
const MAX_ANSWER_BYTES = 10_000_000

export interface Connection extends Pick<Services, 'db' | 'now' | 'log'> {
  stripe: Stripe
}

export function connect({ db, now, log, outbound }: Services, { secretKey, apiUrl }: StripeConfig): Connection {
  const { protocol, hostname, port } = new URL(apiUrl)
  const isHttps = protocol === 'https:'
  const fetcher = outbound.fetcher({ chosenBy: 'operator', timeoutMs: TIMEOUT_MS, maxBytes: MAX_ANSWER_BYTES })
  const stripe = new Stripe(secretKey, {
    apiVersion: STRIPE_API_VERSION,
    protocol: isHttps ? 'https' : 'http',
    host: hostname,
    port: port || (isHttps ? 443 : 80),
    httpClient: Stripe.createFetchHttpClient(withoutLength(fetcher)),
    timeout: TIMEOUT_MS,
    maxNetworkRetries: 1,
    telemetry: false,
  })
  return { stripe, db, now, log }
}

/** The SDK states the body's length. Node 20's fetch adds it again, and undici refuses the pair. */
function withoutLength(fetcher: typeof fetch): typeof fetch {
  return (url, init) => {
    const headers = new Headers(init?.headers)
    headers.delete('content-length')
    return fetcher(url, { ...init, headers })
  }
}

export function idOf(thing: string | { id: string }): string
export function idOf(thing: string | { id: string } | null | undefined): string | null
export function idOf(thing: string | { id: string } | null | undefined): string | null {
  return typeof thing === 'string' ? thing : (thing?.id ?? null)
}

/** A field that was asked for with `expand`. */
export function expanded<Thing extends object>(field: string | Thing | null | undefined): Thing | null {
  if (typeof field === 'string') throw new Error(`Stripe did not expand ${field}.`)
  return field ?? null
}

/** Reads a list page by page, until something fits. Stripe's search lags, so it cannot tell what was just made. */
export async function findIn<Thing>(
  list: AsyncIterable<Thing>,
  fits: (thing: Thing) => boolean,
): Promise<Thing | null> {
  for await (const thing of list) if (fits(thing)) return thing
  return null
}

export async function readAll<Thing>(list: AsyncIterable<Thing>): Promise<Thing[]> {
  const things: Thing[] = []
  for await (const thing of list) things.push(thing)
  return things
}

export function toSeconds(ms: number): number {
  return Math.floor(ms / SECOND_MS)
}

/** Never through the middle of a surrogate pair, which could not be encoded. */
export function shorten(text: string, maxLength: number): string {
  return text.length <= maxLength ? text : `${text.slice(0, maxLength - 1).replace(/[\ud800-\udbff]$/, '')}…`
}
