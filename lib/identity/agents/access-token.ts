import { SECOND_MS } from '@/lib/platform/clock'
import { ACCESS_TOKEN_START, deriveKey, seal, unseal } from '@/lib/platform/secrets'
import { AGENT_SCOPES, type AgentScope } from './scopes'

// A token carries its claims, sealed, so that a gate reads it without asking Postgres. It is worth something only
// while its link stands, which every gate knows. Each way of revoking a token therefore ends its link.

export interface AccessClaims {
  linkId: string
  scopes: readonly AgentScope[]
  /** The one site that it is for. Null for the whole install. */
  siteId: string | null
  /** Whole seconds. */
  expiresAtMs: number
}

const SEALED = /^(?:[0-9a-f]{2}){32,200}$/

export function accessTokenKey(secretKey: string): Buffer {
  return deriveKey(secretKey, 'access tokens')
}

export function sealAccessToken(key: Buffer, { linkId, scopes, siteId, expiresAtMs }: AccessClaims): string {
  const bits = AGENT_SCOPES.reduce((sum, scope, place) => (scopes.includes(scope) ? sum | (1 << place) : sum), 0)
  const claims = [linkId, bits, Math.floor(expiresAtMs / SECOND_MS), siteId ?? '']
  return ACCESS_TOKEN_START + seal(key, claims.join(' ')).toString('hex')
}

/** Null unless this install made it. It may have expired. */
export function openAccessToken(key: Buffer, token: string): AccessClaims | null {
  const sealed = token.slice(ACCESS_TOKEN_START.length)
  if (!token.startsWith(ACCESS_TOKEN_START) || !SEALED.test(sealed)) return null
  try {
    const [linkId = '', bits, seconds, siteId] = unseal(key, Buffer.from(sealed, 'hex')).split(' ')
    const scopes = AGENT_SCOPES.filter((_, place) => Number(bits) & (1 << place))
    return { linkId, scopes, siteId: siteId || null, expiresAtMs: Number(seconds) * SECOND_MS }
  } catch {
    return null
  }
}
