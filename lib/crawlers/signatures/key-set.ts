import { isRecord, type Problem, type PublicKey, readJwk } from './public-key'

export const MAX_KEYS = 32
const MAX_KID_LENGTH = 200
/** Some directories give `nbf` and `exp` in milliseconds. In seconds, this would be the year 5138. */
const LEAST_MILLISECONDS = 1e11

export interface ListedKey extends PublicKey {
  kid: string | null
  notBeforeMs: number
  expiresAtMs: number
}

/** A JWKS. Keys of other kinds or for other uses are left out, and so is any whose private half is on show. */
export function readKeySet(document: unknown): { keys: ListedKey[] } | Problem {
  const written: unknown = isRecord(document) && document.keys
  if (!Array.isArray(written)) return { problem: 'It has no list of "keys".' }
  if (written.length > MAX_KEYS) return { problem: `It has more than ${MAX_KEYS} keys.` }
  const keys = written.filter(isRecord).flatMap((jwk) => {
    const key = readJwk(jwk)
    if ('problem' in key || (jwk.use ?? 'sig') !== 'sig') return []
    const kid = typeof jwk.kid === 'string' && jwk.kid.length <= MAX_KID_LENGTH ? structuredClone(jwk.kid) : null
    return { ...key, kid, notBeforeMs: timeOf(jwk.nbf) ?? 0, expiresAtMs: timeOf(jwk.exp) ?? Number.POSITIVE_INFINITY }
  })
  return { keys }
}

function timeOf(value: unknown): number | null {
  if (typeof value !== 'number') return null
  return value < LEAST_MILLISECONDS ? value * 1000 : value
}

/** A client metadata document, which holds its keys or says where they are. */
export function readCard(
  card: Record<string, unknown>,
  url: string,
): { keys: ListedKey[] } | { keysUrl: string } | Problem {
  if (card.client_id !== url) return { problem: 'Its client_id is not its own URL.' }
  if (card.jwks !== undefined && card.jwks_uri !== undefined) return { problem: 'It has both jwks and jwks_uri.' }
  if (card.jwks !== undefined) return readKeySet(card.jwks)
  const keysUrl = typeof card.jwks_uri === 'string' ? URL.parse(card.jwks_uri) : null
  if (keysUrl && /^https?:$/.test(keysUrl.protocol)) return { keysUrl: keysUrl.href }
  return { problem: 'It has neither jwks nor a URL in jwks_uri.' }
}

export function isInForce({ notBeforeMs, expiresAtMs }: ListedKey, nowMs: number): boolean {
  return notBeforeMs <= nowMs && nowMs < expiresAtMs
}

/** A key's id or, where a signature names only its signer, a test that the key passes. */
export type KeyName = string | ((key: PublicKey) => boolean)

/** By thumbprint, as the protocol has it; or else by the directory's own `kid`, which some signers send. */
export function findKey(keys: readonly ListedKey[], keyId: KeyName, nowMs: number): ListedKey | undefined {
  const named =
    typeof keyId === 'string'
      ? [...keys.filter((key) => key.thumbprint === keyId), ...keys.filter((key) => key.kid === keyId)]
      : keys.filter(keyId)
  return named.find((key) => isInForce(key, nowMs)) ?? named[0]
}
