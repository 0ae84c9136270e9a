import { LRUCache } from 'lru-cache'
import { type Configuration, errors, type KoaContextWithOIDC } from 'oidc-provider'
import { objectionToDocument } from '@/lib/identity/agents/clients/documents'
import { MINUTE_MS } from '@/lib/platform/clock'
import type { Context, Services } from '@/lib/platform/context'
import { isWayleaveError } from '@/lib/platform/errors'
import { excessInJson } from '@/lib/platform/json'
import { countAttempt, networkOf } from '@/lib/platform/throttle'
import { refusalFor } from '../server/refusal'
import { visitOf } from '../server/visit'
import { currentVisit } from './library-context'

const MAX_DOCUMENT_BYTES = 16 * 1024
const MAX_KEY_SET_BYTES = 64 * 1024
const DOCUMENT_LIFE_SECONDS = { min: 60, max: 3600 }
const KEY_SETS = { max: 200, ttl: MINUTE_MS }

/** Client ID metadata documents, and the one way in which the library fetches them and clients' keys. */
export function documentConfiguration(services: Services): Configuration {
  const fetchBounded = services.outbound.fetcher({ chosenBy: 'outsider', maxBytes: MAX_KEY_SET_BYTES })
  /** The document that `allowFetch` has counted for a request. Whatever else the library fetches is a key set. */
  const counted = new WeakMap<Context, string>()
  // The library keeps keys on its client object, and makes a document's client anew for each request.
  const keySets = new LRUCache<string, string>(KEY_SETS)

  async function get(url: string, signal: RequestInit['signal']): Promise<Response> {
    const response = await fetchBounded(url, { signal, headers: { accept: 'application/json' }, redirect: 'manual' })
    if (response.status !== 200) return response
    const bytes = Buffer.from(await response.arrayBuffer())
    const excess = excessInJson(bytes.toString())
    if (excess) throw new Error(excess)
    return new Response(bytes, response)
  }

  async function getKeySet(context: Context, url: string, signal: RequestInit['signal']): Promise<Response> {
    const held = keySets.get(url)
    if (held !== undefined) return new Response(held)
    await countFetch(context)
    const response = await get(url, signal)
    if (response.status !== 200) return response
    const text = await response.text()
    keySets.set(url, text)
    return new Response(text)
  }

  return {
    fetch(target, init) {
      const [context, url] = [currentVisit().context, target instanceof Request ? target.url : target.toString()]
      const isDocument = counted.get(context) === url && counted.delete(context)
      return isDocument ? get(url, init?.signal) : getKeySet(context, url, init?.signal)
    },
    fetchResponseBodyLimits: { 'client_id metadata document': MAX_DOCUMENT_BYTES, jwks_uri: MAX_KEY_SET_BYTES },
    features: {
      clientIdMetadataDocument: {
        enabled: true,
        ack: 'draft-03',
        cacheDuration: DOCUMENT_LIFE_SECONDS,
        async allowFetch(ctx, url) {
          const { context } = visitOf(ctx)
          await requireAccepted(context, url)
          await countFetch(context).catch((failure: unknown) => throwAsOAuthError(ctx, failure))
          counted.set(context, url)
          return true
        },
        async allowClient(ctx, { clientId }) {
          await requireAccepted(visitOf(ctx).context, clientId)
          return true
        },
      },
    },
  }
}

function countFetch(context: Context): Promise<void> {
  return countAttempt(context, ['client_fetch_by_address', networkOf(context.caller)])
}

/** Throws where the library would take a false, so that the client learns why. */
async function requireAccepted(context: Context, url: string): Promise<void> {
  const objection = await objectionToDocument(context, url)
  if (objection) throw new errors.InvalidClient(objection)
}

/** At the authorization endpoint, the library would take one of our errors for a fault. */
function throwAsOAuthError(ctx: KoaContextWithOIDC, failure: unknown): never {
  if (!isWayleaveError(failure)) throw failure
  const { status, error, description, retryAfterSeconds } = refusalFor(visitOf(ctx).context, failure)
  if (retryAfterSeconds !== undefined) ctx.set('retry-after', String(retryAfterSeconds))
  throw Object.assign(new errors.CustomOIDCProviderError(error, description), { status, statusCode: status })
}
