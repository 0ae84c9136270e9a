import { createPublicKey, type JsonWebKey, verify } from 'node:crypto'
import { described, hasPrivateHalf, type PublicKey } from './public-key'

// Apart from `readJwk`, so that only a protocol that asks for these keys takes them.

const CURVES = [
  { crv: 'P-256', algorithm: 'ecdsa-p256-sha256', digest: 'sha256' },
  { crv: 'P-384', algorithm: 'ecdsa-p384-sha384', digest: 'sha384' },
] as const

export type EcKey = PublicKey<(typeof CURVES)[number]['algorithm']>

/** Null unless it is a public key on P-256 or P-384. Its signatures are r and s side by side, not DER. */
export function readEcJwk(written: Record<string, unknown>): EcKey | null {
  const curve = CURVES.find(({ crv }) => crv === written.crv)
  if (!curve || written.kty !== 'EC' || hasPrivateHalf(written)) return null
  try {
    const key = createPublicKey({ key: written as JsonWebKey, format: 'jwk' })
    const { x = '', y = '' } = key.export({ format: 'jwk' })
    return described(curve.algorithm, { crv: curve.crv, kty: 'EC', x, y }, (data, signature) =>
      verify(curve.digest, data, { key, dsaEncoding: 'ieee-p1363' }, signature),
    )
  } catch {
    return null
  }
}
