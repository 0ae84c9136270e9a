import { readEcJwk } from '@/lib/crawlers/signatures/ec-key'
import {
  hasPrivateHalf,
  isPublishedTestKey,
  isRecord,
  type PublicKey,
  readJwk,
} from '@/lib/crawlers/signatures/public-key'
import type { FaultCode } from '../wire/faults'
import { AUGUST, type Version } from '../wire/versions'

const MAX_KID_LENGTH = 200

/** RFC 9421's name of each algorithm, with the names that a JWK's `alg` may give it. */
const JWK_NAMES: Record<string, unknown[]> = {
  'ecdsa-p256-sha256': ['ES256'],
  'ecdsa-p384-sha384': ['ES384'],
  ed25519: ['EdDSA', 'Ed25519'],
}

/** Why a signature does not count. `problem` finishes "The signature …". */
export interface Flaw {
  code: FaultCode
  problem: string
}

export interface PlatformKey {
  kid: string
  /** A key that cannot be used spoils only the signatures that name it. */
  key: PublicKey<string> | Flaw
}

/** Those that are for verifying signatures. */
export function readPlatformKeys(written: readonly unknown[], version: Version): PlatformKey[] {
  return written.filter(isRecord).flatMap((jwk) => {
    const { kid, use = 'sig', key_ops: operations } = jwk
    const verifies = use === 'sig' && (!Array.isArray(operations) || operations.includes('verify'))
    return verifies && typeof kid === 'string' && kid.length <= MAX_KID_LENGTH ? { kid, key: keyOf(jwk, version) } : []
  })
}

function keyOf(jwk: Record<string, unknown>, version: Version): PlatformKey['key'] {
  const takesEd25519 = version === AUGUST
  const key = takesEd25519 && jwk.kty === 'OKP' ? readJwk(jwk) : readEcJwk(jwk)
  const isRead = key !== null && 'algorithm' in key
  if (hasPrivateHalf(jwk) || (isRead && isPublishedTestKey(key)))
    return { code: 'signature_invalid', problem: 'names a key whose private half is published. Make a new pair.' }
  if (isRead && (jwk.alg === undefined || JWK_NAMES[key.algorithm]?.includes(jwk.alg))) return key
  const kinds = takesEd25519 ? 'ES256, ES384 or Ed25519' : 'ES256 or ES384'
  return { code: 'algorithm_unsupported', problem: `names a key that is not a well-formed ${kinds} key.` }
}
