import { constants, createPublicKey, hash, type JsonWebKey, type KeyObject, verify } from 'node:crypto'

export const ALGORITHMS = ['ed25519', 'rsa-pss-sha512'] as const

export interface PublicKey<Algorithm extends string = (typeof ALGORITHMS)[number]> {
  algorithm: Algorithm
  /** Only the members that make the key, each in its one spelling. */
  jwk: Record<string, string>
  /** RFC 7638, with SHA-256. */
  thumbprint: string
  verify(data: Uint8Array, signature: Uint8Array): boolean
}

/** Why something cannot be used, in a sentence that never quotes a key. */
export interface Problem {
  problem: string
}

const PRIVATE_MEMBERS = ['d', 'p', 'q', 'dp', 'dq', 'qi', 'oth', 'k']
const RSA_BITS = { min: 2048, max: 8192 }
/** A longer exponent only makes verifying slow. */
const MAX_RSA_EXPONENT = 2n ** 32n
const PEM = /-----BEGIN (RSA )?PUBLIC KEY-----([\w+/=\s]+)-----END/g

const PRIVATE: Problem = { problem: 'This is a private key. Give only its public half, and replace the pair.' }
const UNSUPPORTED: Problem = { problem: 'Use an Ed25519 or an RSA key.' }
const UNREADABLE: Problem = { problem: 'Give one public key, as a JWK or as PEM ("-----BEGIN PUBLIC KEY-----").' }
const NOT_JSON: Problem = {
  problem: 'This is not valid JSON. Paste only the JWK, from { to }, with no comment or final comma.',
}

/** RFC 9421 prints their private halves. */
const TEST_THUMBPRINTS = [
  'poqkLGiymh_W0uP6PZFw-dvez3QJT5SolqXBCW38r0U',
  'oD0HwocPBSfpNy5W3bpJeyFGY_IQ_YpqxSjQ3Yd-CLA',
  'ydQXMtvbsOsZyFir-Y7A8t7fKEM1gbKPvyFkdpu4fvI',
]

export function isPublishedTestKey({ thumbprint }: PublicKey<string>): boolean {
  return TEST_THUMBPRINTS.includes(thumbprint)
}

export function isRecord(value: unknown): value is Record<string, unknown> {
  return typeof value === 'object' && value !== null && !Array.isArray(value)
}

export function hasPrivateHalf(jwk: object): boolean {
  return PRIVATE_MEMBERS.some((member) => member in jwk)
}

export function readJwk(written: unknown): PublicKey | Problem {
  if (!isRecord(written) || written.kty === undefined) return UNREADABLE
  if (written.kty === 'oct') return { problem: 'This is a shared secret. Use an Ed25519 or an RSA public key.' }
  if (hasPrivateHalf(written)) return PRIVATE
  if (written.kty !== 'RSA' && written.crv !== 'Ed25519') return UNSUPPORTED
  try {
    return toPublicKey(createPublicKey({ key: written as JsonWebKey, format: 'jwk' }))
  } catch {
    return { problem: 'The key is malformed. Ed25519 needs kty "OKP" and 32 bytes in x; RSA needs n and e.' }
  }
}

/** A key as a person hands it over: a JWK, a set with one key, the text of either, or PEM. */
export function readPublicKey(written: unknown): PublicKey | Problem {
  if (typeof written !== 'string') {
    const keys: unknown = isRecord(written) && written.keys
    if (!Array.isArray(keys)) return readJwk(written)
    return keys.length === 1
      ? readJwk(keys[0])
      : { problem: 'Give one key of this set, or bind its URL as a directory.' }
  }
  if (written.includes('PRIVATE KEY')) return PRIVATE
  try {
    const [pem, another] = written.replace(/\\[nr]/g, '').matchAll(PEM)
    if (!pem) return readPublicKey(Object(JSON.parse(written.trim())))
    const key = Buffer.from(pem[2] ?? '', 'base64')
    // Node would take the public half of a private key under a false label.
    const object = createPublicKey({ key, format: 'der', type: pem[1] ? 'pkcs1' : 'spki' })
    const isWhole = object.export({ format: 'der', type: pem[1] ? 'pkcs1' : 'spki' }).length === key.length
    return another || !isWhole ? UNREADABLE : toPublicKey(object)
  } catch (error) {
    return error instanceof SyntaxError && written.includes('{') ? NOT_JSON : UNREADABLE
  }
}

function toPublicKey(key: KeyObject): PublicKey | Problem {
  if (key.asymmetricKeyType === 'ed25519') {
    const { crv = '', kty = '', x = '' } = key.export({ format: 'jwk' })
    return described('ed25519', { crv, kty, x }, (data, signature) => verify(null, data, key, signature))
  }
  if (key.asymmetricKeyType === 'rsa-pss') return { problem: 'Give this RSA-PSS key as a JWK, or as a plain RSA key.' }
  if (key.asymmetricKeyType !== 'rsa') return UNSUPPORTED

  const { modulusLength = 0, publicExponent = 0n } = key.asymmetricKeyDetails ?? {}
  if (modulusLength < RSA_BITS.min || modulusLength > RSA_BITS.max)
    return { problem: `An RSA key must have ${RSA_BITS.min} to ${RSA_BITS.max} bits.` }
  if (publicExponent < 3n || publicExponent > MAX_RSA_EXPONENT) return { problem: 'Use the usual exponent, 65537.' }
  const { e = '', kty = '', n = '' } = key.export({ format: 'jwk' })
  // RFC 9421 asks for 64 bytes of salt, and some libraries use as many as fit.
  const pss = { key, padding: constants.RSA_PKCS1_PSS_PADDING, saltLength: constants.RSA_PSS_SALTLEN_AUTO }
  return described('rsa-pss-sha512', { e, kty, n }, (data, signature) => verify('sha512', data, pss, signature))
}

/** `jwk` has its members in the order of the thumbprint. */
export function described<Algorithm extends string>(
  algorithm: Algorithm,
  jwk: PublicKey['jwk'],
  check: PublicKey['verify'],
): PublicKey<Algorithm> {
  return { algorithm, jwk, thumbprint: hash('sha256', JSON.stringify(jwk), 'base64url'), verify: check }
}
