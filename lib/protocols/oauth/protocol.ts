import type { AgentToken } from '@/lib/gate/credentials'
import type { Visit } from '@/lib/gate/passage'
import type { Protocol, ProtocolParts } from '@/lib/gate/protocol'
import { type Refusal, statusOf, unavailable } from '@/lib/gate/refusal'
import { type GateRequest, isNamed } from '@/lib/gate/request'
import { type AccessClaims, accessTokenKey, openAccessToken } from '@/lib/identity/agents/access-token'
import { ACCESS_TOKEN_START } from '@/lib/platform/secrets'
import { bearerChallenge } from './challenge'
import { resourceMetadataUrl } from './urls'

const OUR_BEARER = /^bearer[ \t]+(wl[tr]_[0-9a-f]{64}.*)$/i

/** A linked agent's access token, in `Authorization: Bearer`. */
export function openAgentTokens({ config, directory, follower, now }: ProtocolParts): Protocol {
  const key = accessTokenKey(config.secretKey)

  function flawOf({ linkId, scopes, siteId, expiresAtMs }: AccessClaims, { site }: GateRequest): Refusal | null {
    if (expiresAtMs <= now()) return invalid(`This token expired at ${new Date(expiresAtMs).toISOString()}.`)
    if (!directory.hasLink(linkId)) {
      // The link may be newer than this gate's copy.
      return follower.isCurrent ? invalid('This agent has been unlinked.') : UNCHECKED
    }
    if (siteId !== null && siteId !== site.id) return invalid(`This token is for another resource than ${site.name}.`)
    return scopes.includes('read') ? null : { code: 'insufficient_scope', message: 'This token lacks the scope read.' }
  }

  function readCredential(request: GateRequest): AgentToken | null {
    const token = readToken(request.headers)
    if (token === null) return null
    const claims = openAccessToken(key, token)
    if (!claims) {
      const flaw = token.startsWith(ACCESS_TOKEN_START) ? MALFORMED : NOT_FOR_READING
      return { kind: 'agent', names: [], linkId: null, flaw }
    }
    // Getters, because a gate that finds its directory stale catches up and decides again.
    return {
      kind: 'agent',
      names: [claims.linkId],
      get linkId() {
        return directory.hasLink(claims.linkId) ? claims.linkId : null
      },
      get flaw() {
        return flawOf(claims, request)
      },
    }
  }

  function refusalHeaders(refusal: Refusal, { credential, request }: Visit): string[] | null {
    const isAboutToken =
      credential?.kind === 'agent' && (statusOf(refusal) === 401 || refusal.code === 'insufficient_scope')
    if (!isAboutToken && refusal.cause !== 'unlicensed') return null
    const issuer = config.portalUrl
    const metadataUrl = resourceMetadataUrl(issuer, request.portalTarget !== undefined ? null : request.site.slug)
    const fault = isAboutToken ? refusal : undefined
    return ['www-authenticate', bearerChallenge({ issuer, metadataUrl, fault, scope: 'read' })]
  }

  return { readCredential, refusalHeaders }
}

const MALFORMED = invalid('This is not one of our access tokens, or not all of one.')
const NOT_FOR_READING = invalid('That is a refresh token. Send the access token.')
const UNCHECKED = unavailable('Your token cannot be checked right now.')

function invalid(message: string): Refusal {
  return { code: 'invalid_token', message }
}

/** A Bearer value is the site's own unless it looks as our tokens do. */
function readToken(headers: readonly string[]): string | null {
  for (let index = 0; index < headers.length; index += 2) {
    if (!isNamed(headers[index], 'authorization')) continue
    const token = OUR_BEARER.exec(headers[index + 1] ?? '')?.[1]
    if (token) return token
  }
  return null
}
