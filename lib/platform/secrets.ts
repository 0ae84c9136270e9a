import { createCipheriv, createDecipheriv, hash, hkdfSync, randomBytes, timingSafeEqual } from 'node:crypto'

/**
 * `lic` is an API key, `wla` an API token, `wlc` a client's secret, `wll` the token in a one-time link, `wlo` an
 * origin's shared secret, and `wlp` the token in an invoice's link to pay.
 */
export type SecretKind = 'lic' | 'wla' | 'wlc' | 'wll' | 'wlo' | 'wlp'

/** A license token's header begins with this `typ`, so every one, expired or not, begins with the same letters. */
export const LICENSE_TOKEN_TYPE = 'wayleave+jwt'
export const LICENSE_TOKEN_START = Buffer.from(`{"typ":"${LICENSE_TOKEN_TYPE}"`).toString('base64url')
const ANY_LICENSE_TOKEN = new RegExp(`${LICENSE_TOKEN_START}[\\w.-]*`, 'g')

/** A linked agent's tokens. An access token carries its claims, so it is longer than the other secrets. */
export const ACCESS_TOKEN_START = 'wlt_'
export const REFRESH_TOKEN_START = 'wlr_'
const ANY_AGENT_TOKEN = /(wl[tr])_[0-9a-f]{64,}/gi

// With no word boundary, since a key may follow `%3D`. Other services' tokens start with `public_` or `newrelic_`.
const ANY_SECRET = /((?<!pub|re)lic|wla|wlc|wll|wlo|wlp)_[0-9a-f]{64}/gi

/** One pass that clears nearly all text. */
const MAY_HOLD_SECRET = new RegExp(`_[0-9a-fA-F]{64}|${LICENSE_TOKEN_START}`)

/** The portal's cookies all start with this, so that the gate can keep them from the origin. */
export const COOKIE_PREFIX = 'wayleave.'

export function newSecret(kind: SecretKind): string {
  return `${kind}_${randomBytes(32).toString('hex')}`
}

/** Enough of a secret to tell it from its neighbours in a list. */
export function secretPrefix(secret: string): string {
  return secret.slice(0, 12)
}

export function hashSecret(secret: string): string {
  return hash('sha256', secret, 'hex')
}

export function secretsMatch(given: string, expected: string): boolean {
  return timingSafeEqual(hash('sha256', given, 'buffer'), hash('sha256', expected, 'buffer'))
}

/** Whether `redactSecrets` would change it. */
export function holdsSecret(text: string): boolean {
  return (
    text.length >= 68 &&
    (text.includes(LICENSE_TOKEN_START) || text.search(ANY_SECRET) >= 0 || text.search(ANY_AGENT_TOKEN) >= 0)
  )
}

/** Blanks every secret that we issue, wherever it stands in `text`. */
export function redactSecrets(text: string): string {
  if (text.length < 68 || !MAY_HOLD_SECRET.test(text)) return text
  return text
    .replace(ANY_SECRET, '$1_redacted')
    .replace(ANY_AGENT_TOKEN, '$1_redacted')
    .replace(ANY_LICENSE_TOKEN, 'token_redacted')
}

/** A key for one purpose, so that SECRET_KEY itself is never used twice. */
export function deriveKey(secretKey: string, purpose: string): Buffer {
  return Buffer.from(hkdfSync('sha256', secretKey, '', `wayleave ${purpose}`, 32))
}

/** Encrypts, so that only a holder of `key` can read or change it. */
export function seal(key: Buffer, plain: string): Buffer {
  const nonce = randomBytes(12)
  const cipher = createCipheriv('aes-256-gcm', key, nonce)
  const sealed = Buffer.concat([cipher.update(plain, 'utf8'), cipher.final()])
  return Buffer.concat([nonce, cipher.getAuthTag(), sealed])
}

/** Throws unless `bytes` were sealed with `key`. */
export function unseal(key: Buffer, bytes: Buffer): string {
  const decipher = createDecipheriv('aes-256-gcm', key, bytes.subarray(0, 12), { authTagLength: 16 })
  decipher.setAuthTag(bytes.subarray(12, 28))
  return Buffer.concat([decipher.update(bytes.subarray(28)), decipher.final()]).toString('utf8')
}

export function encryptSecret(secretKey: string, plain: string): string {
  return seal(deriveKey(secretKey, 'stored secrets'), plain).toString('base64url')
}

/** Throws if `stored` was encrypted under another SECRET_KEY. */
export function decryptSecret(secretKey: string, stored: string): string {
  return unseal(deriveKey(secretKey, 'stored secrets'), Buffer.from(stored, 'base64url'))
}
