import { z } from 'zod'
import type { TokenKeyRow } from '@/lib/gate/directory/rows'
import { readingsOf } from '@/lib/licensing/path-readings'
import { compilePathRules } from '@/lib/licensing/paths'
import { SECOND_MS } from '@/lib/platform/clock'
import { LICENSE_TOKEN_START } from '@/lib/platform/secrets'

export const TOKEN_ALGORITHM = 'ES256'
export const TOKEN_LIFE_SECONDS = 15 * 60
export const MAX_TOKEN_LENGTH = 16 * 1024

const claimsSchema = z.object({
  iss: z.string(),
  sub: z.string(),
  /** For verifiers that compare URLs. The gate goes by `site_id` and `resource`, which no Host header can bend. */
  aud: z.array(z.string()),
  iat: z.int(),
  exp: z.int(),
  jti: z.string(),
  client_id: z.string(),
  license_id: z.string(),
  site_id: z.string(),
  /** One of our path patterns. */
  resource: z.string(),
})
export type Claims = z.output<typeof claimsSchema>

/** A token whose signature holds. It may have expired since, and its key may have been withdrawn. */
export interface SignedToken {
  keyId: string
  claims: Claims
  expiresAtMs: number
  /** Takes a path as it was sent. */
  covers: (path: string) => boolean
}

export type TokenFault = 'malformed' | 'unknown_key' | 'bad_signature'

const COMPACT_JWS = /^[\w-]+\.[\w-]+\.[\w-]+$/

/** On segment boundaries, and under every reading. The very path that was asked for is covered however it is read. */
export function compileAudience(resource: string): SignedToken['covers'] {
  const matches = compilePathRules({ allowed_paths: [resource], forbidden_paths: [] })
  return (path) => {
    if (path === resource || resource === '/') return true
    const readings = readingsOf(path)
    return readings !== null && matches(readings)
  }
}

/** Never rejects. */
export async function verifyToken(keys: readonly TokenKeyRow[], token: string): Promise<SignedToken | TokenFault> {
  if (token.length > MAX_TOKEN_LENGTH || !token.startsWith(LICENSE_TOKEN_START) || !COMPACT_JWS.test(token)) {
    return 'malformed'
  }
  let fault: TokenFault = 'malformed'
  try {
    const { compactVerify, decodeProtectedHeader } = await import('jose')
    const { kid } = decodeProtectedHeader(token)
    const key = keys.find(({ id }) => id === kid)
    if (!key) return 'unknown_key'
    fault = 'bad_signature'
    const { payload } = await compactVerify(token, key.jwk, { algorithms: [TOKEN_ALGORITHM] })
    const claims = claimsSchema.parse(JSON.parse(Buffer.from(payload).toString()))
    return { keyId: key.id, claims, expiresAtMs: claims.exp * SECOND_MS, covers: compileAudience(claims.resource) }
  } catch {
    return fault
  }
}
