import type { Gate } from '@/lib/gate/model'
import type { CredentialKind } from '@/lib/ledger/event'
import { readingsOf } from '@/lib/licensing/path-readings'
import type { Post } from '@/lib/platform/generated/client'
import { toDecimal } from '@/lib/pricing/money'
import type { Holding } from './caller'
import { AUTH, ENDPOINT_TYPES, SUB_FUNCTIONS_OF_AGENTS } from './codes'

export interface Retrieval {
  auth: number
  endpoint: string
  type: number[]
  ext?: object
}

/** As in CoMP's example of an unlicensed caller, it is given no way in. */
export function noRetrieval(termsUrl: string): Retrieval {
  return { auth: AUTH.none, endpoint: termsUrl, type: [ENDPOINT_TYPES.html] }
}

/** By the credential that the caller has just shown. An agent is sent to MCP, and any other to the reading API. */
export function retrievalFor(
  portalUrl: string,
  { standing, license }: Holding,
  credential: CredentialKind,
  subFunctions: readonly number[],
): Retrieval {
  const isAgent = subFunctions.some((code) => SUB_FUNCTIONS_OF_AGENTS.includes(code))
  const door = isAgent && (credential === 'api_key' || credential === 'agent') ? 'mcp' : 'api'
  const endpoints = {
    api: `${portalUrl}/v1/content`,
    mcp: `${portalUrl}/mcp`,
    html: `${portalUrl}/licensed-content/`,
    bulk: standing.terms.delivery.bulk && !license.isLiveOnly ? `${portalUrl}/bulk/v1/deliveries` : undefined,
  }
  return { auth: AUTH[credential], endpoint: endpoints[door], type: [ENDPOINT_TYPES[door]], ext: { endpoints } }
}

/** Where the license reads the post, how much of it, and what that request costs by itself. */
export function accessTo({ directory, config }: Gate, { standing }: Holding, post: Post): object {
  const [site, readings] = [directory.siteWithId(post.siteId), readingsOf(post.path)]
  if (!site || !readings) return {}
  const isInCatalog = post.mediaTypes.length > 0 && !site.isEncrypted(readings)
  const path = isInCatalog
    ? `/v1/content/${site.slug}/${post.id}`
    : `/licensed-content${post.path}?site=${site.slug}${post.query.replace('?', '&')}`
  return {
    endpoint: config.portalUrl + path,
    extent: standing.terms.accessTo(readings),
    request_price: toDecimal(standing.priceOf(readings).micros, standing.part.segment.price.currency),
  }
}
