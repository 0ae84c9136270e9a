import { hash } from 'node:crypto'
import { fieldOf, readDictionary } from './message'

const ALGORITHMS = { 'sha-256': 'sha256', 'sha-512': 'sha512' }

/** RFC 9530. Content-Digest must have a digest of a known kind, and each such must be the body's. */
export function hasTrueDigest(headers: readonly string[], body: Uint8Array): boolean {
  const digests = readDictionary(fieldOf(headers, 'content-digest'))
  const known = Object.entries(ALGORITHMS).filter(([name]) => digests?.has(name))
  return (
    known.length > 0 &&
    known.every(([name, algorithm]) => {
      const given = digests?.get(name)?.[0]
      return given instanceof ArrayBuffer && hash(algorithm, body, 'buffer').equals(Buffer.from(given))
    })
  )
}
