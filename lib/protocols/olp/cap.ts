import { LRUCache } from 'lru-cache'
import type { Credential } from '@/lib/gate/credentials'
import type { Protocol, ProtocolParts } from '@/lib/gate/protocol'
import { unavailable } from '@/lib/gate/refusal'
import { type GateRequest, isNamed } from '@/lib/gate/request'
import { LICENSE_TOKEN_START } from '@/lib/platform/secrets'
import { challengeFor } from './challenge'
import { credentialOf, flawed } from './credential'
import { type SignedToken, type TokenFault, verifyToken } from './token'

const MAX_CACHED_TOKENS = 10_000
const MAX_CACHED_CHARACTERS = 16_000_000

const SCHEME = /^(license|bearer)(?:[ \t]+|$)/i

/** RSL's Crawler Authorization Protocol: a license token in `Authorization`. */
export function openCap(parts: ProtocolParts): Protocol {
  // Only signatures that hold are kept, so nobody without a client can push others' tokens out.
  const signed = new LRUCache<string, SignedToken>({
    max: MAX_CACHED_TOKENS,
    maxSize: MAX_CACHED_CHARACTERS,
    sizeCalculation: (_, token) => token.length,
  })
  const beingVerified = new Map<string, Promise<SignedToken | TokenFault>>()

  async function verifyAndKeep(token: string): Promise<SignedToken | TokenFault> {
    const result = await verifyToken(parts.directory.tokenKeys, token)
    if (typeof result !== 'string') signed.set(token, result)
    beingVerified.delete(token)
    return result
  }

  function readCredential(request: GateRequest): Credential | Promise<Credential> | null {
    const token = readToken(request.headers)
    if (token === null) return null
    if (token === '') return flawed({ code: 'license_required', message: 'Authorization: License has no token.' })
    if (token.startsWith('lic_')) {
      return flawed({ code: 'invalid_token', message: 'That is an API key. Send it in the X-API-Key header.' })
    }
    if (parts.directory.revision < 0) return flawed(unavailable('Your token cannot be checked right now.'))
    const known = signed.get(token)
    if (known) return credentialOf(parts, known, request)
    const verifying = beingVerified.get(token) ?? verifyAndKeep(token)
    beingVerified.set(token, verifying)
    return verifying.then((result) => credentialOf(parts, result, request))
  }

  return {
    readCredential,
    refusalHeaders(refusal, visit) {
      const challenge = challengeFor(refusal, visit)
      return challenge === null ? null : ['www-authenticate', challenge]
    },
  }
}

/** Whatever follows `License`. A Bearer value is the site's own unless it begins as our tokens do. */
function readToken(headers: readonly string[]): string | null {
  for (let index = 0; index < headers.length; index += 2) {
    if (!isNamed(headers[index], 'authorization')) continue
    const value = headers[index + 1] ?? ''
    const [lead, scheme] = SCHEME.exec(value) ?? []
    if (lead === undefined) continue
    const token = value.slice(lead.length)
    if (scheme?.toLowerCase() === 'license' || token.startsWith(LICENSE_TOKEN_START)) return token
  }
  return null
}
