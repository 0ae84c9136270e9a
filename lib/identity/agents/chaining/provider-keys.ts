import type { JSONWebKeySet } from 'jose'
import { z } from 'zod'
import { requireStaff } from '@/lib/platform/caller'
import { MINUTE_MS, SECOND_MS } from '@/lib/platform/clock'
import type { Context, Services } from '@/lib/platform/context'
import { parseBoundedJson } from '@/lib/platform/json'
import type { ChosenBy, Outbound } from '@/lib/platform/outbound'
import { webUrlField } from '../clients/metadata'
import { requireIdentityProvider } from './providers'

const LIMITS = { timeoutMs: 5 * SECOND_MS, maxBytes: 256 * 1024 }
const KEYS_LIFE_MS = 5 * MINUTE_MS
/** Neither an outage nor a run of unknown key ids makes us ask more often than this. */
const RETRY_PAUSE_MS = 10 * SECOND_MS
const SIGNING_KEY_TYPES = ['RSA', 'EC', 'OKP']

const serverMetadata = z.object({ issuer: z.string(), jwks_uri: webUrlField.optional().catch(undefined) })
const keySet = z.object({ keys: z.array(z.looseObject({ kty: z.string(), use: z.string().optional() })) })

type Found = { jwksUri: string; keySet: JSONWebKeySet; problem?: undefined }
export type ProviderKeys = Found | { problem: string }

const caches = new WeakMap<Outbound, Map<string, { askedAtMs: number; answer: Promise<ProviderKeys> }>>()

/** Keys past their life are never used, so a provider that stays out of reach is refused. */
export async function keysOf(services: Services, issuer: string, keyId: string | undefined): Promise<ProviderKeys> {
  const cache = caches.get(services.outbound) ?? new Map<string, { askedAtMs: number; answer: Promise<ProviderKeys> }>()
  caches.set(services.outbound, cache)
  const held = cache.get(issuer)
  if (held) {
    const answer = await held.answer
    const serves = answer.problem === undefined && (!keyId || answer.keySet.keys.some(({ kid }) => kid === keyId))
    if (services.now() - held.askedAtMs < (serves ? KEYS_LIFE_MS : RETRY_PAUSE_MS)) return answer
    if (cache.get(issuer) !== held) return keysOf(services, issuer, keyId)
  }
  const answer = fetchKeys(services, issuer)
  cache.set(issuer, { askedAtMs: services.now(), answer })
  return answer
}

export const providerCheckView = z.object({
  reachable: z.boolean(),
  problem: z.string().nullable(),
  jwks_uri: z.string().nullable(),
  signing_keys: z.int(),
})

/** Asks the provider now, as a token request would. It changes nothing. */
export async function checkIdentityProvider(context: Context, id: string): Promise<z.output<typeof providerCheckView>> {
  requireStaff(context.caller, 'admin')
  const found = await fetchKeys(context, (await requireIdentityProvider(context.db, id)).issuer)
  if (found.problem !== undefined) return { reachable: false, problem: found.problem, jwks_uri: null, signing_keys: 0 }
  return { reachable: true, problem: null, jwks_uri: found.jwksUri, signing_keys: found.keySet.keys.length }
}

async function fetchKeys(services: Services, issuer: string): Promise<ProviderKeys> {
  try {
    const jwksUri = await findJwksUri(services, issuer)
    // An admin chose the issuer, which may be on a private network. Any other host is the provider's choice.
    const chosenBy = new URL(jwksUri).origin === new URL(issuer).origin ? 'operator' : 'outsider'
    const all = keySet.safeParse(await fetchJson(services, jwksUri, chosenBy)).data?.keys ?? []
    const keys = all.filter(({ kty, use = 'sig' }) => SIGNING_KEY_TYPES.includes(kty) && use === 'sig')
    return keys.length > 0 ? { jwksUri, keySet: { keys } } : { problem: `${jwksUri} holds no public key for signing.` }
  } catch (error) {
    return { problem: error instanceof Error ? error.message : String(error) }
  }
}

/** RFC 8414's place first, and OpenID Connect's only after a 404. */
async function findJwksUri(services: Services, issuer: string): Promise<string> {
  const { origin, pathname } = new URL(issuer)
  const path = pathname.replace(/\/$/, '')
  const places = [
    `${origin}/.well-known/oauth-authorization-server${path}`,
    `${origin}${path}/.well-known/openid-configuration`,
  ]
  for (const place of places) {
    const body = await fetchJson(services, place, 'operator')
    if (body === undefined) continue
    const metadata = serverMetadata.safeParse(body).data
    if (!metadata) throw new Error(`${place} names no issuer.`)
    if (metadata.issuer !== issuer) {
      throw new Error(`Its metadata gives the issuer as ${metadata.issuer.slice(0, 500)}. List it exactly so.`)
    }
    if (!metadata.jwks_uri) throw new Error(`${place} has no usable jwks_uri.`)
    return metadata.jwks_uri
  }
  throw new Error(`There is no metadata at ${places.join(' or ')}.`)
}

/** Undefined for a 404. */
async function fetchJson({ outbound }: Services, url: string, chosenBy: ChosenBy): Promise<unknown> {
  const failed = (error: Error): never => {
    const { message } = error.cause instanceof Error ? error.cause : error
    throw new Error(`${url} could not be read: ${message || 'the connection failed'}.`)
  }
  const init = { headers: { accept: 'application/json' }, redirect: 'manual' } as const
  const response = await outbound
    .fetcher({ chosenBy, ...LIMITS })(url, init)
    .catch(failed)
  const text = await response.text().catch(failed)
  if (response.status === 404) return undefined
  if (response.status !== 200) throw new Error(`${url} answered with status ${response.status}.`)
  try {
    return parseBoundedJson(text)
  } catch {
    throw new Error(`${url} is not JSON.`)
  }
}
