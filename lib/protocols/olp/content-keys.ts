import { createHmac } from 'node:crypto'
import { deriveKey } from '@/lib/platform/secrets'

export const CONTENT_ALGORITHM = 'A256GCM'

/** What one key opens. */
export interface Content {
  siteId: string
  /** Raised by each rotation. */
  version: number
  /** Of the path. Spellings that every origin reads alike share a key, and no others do. */
  readings: readonly string[]
  /** An excerpt has a key of its own, which must not open the whole page. */
  isExcerpt: boolean
}

export interface ContentKey {
  id: string
  bytes: Buffer
}

/** Derives keys, so that none is stored and every node has them all. */
export function contentKeys(secretKey: string): (content: Content) => ContentKey {
  const root = deriveKey(secretKey, 'content keys')
  return ({ siteId, version, readings, isExcerpt }) => {
    const digest = createHmac('sha512', root)
      .update(JSON.stringify([siteId, version, isExcerpt, readings.toSorted()]))
      .digest()
    return { id: `v${version}-${digest.toString('hex', 32, 40)}`, bytes: digest.subarray(0, 32) }
  }
}

/** Null if it is not a key's id. */
export function versionOfKeyId(keyId: string): number | null {
  const digits = /^v([1-9]\d{0,8})-[0-9a-f]{16}$/.exec(keyId)?.[1]
  return digits === undefined ? null : Number(digits)
}
