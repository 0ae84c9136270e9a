import { createHmac } from 'node:crypto'
import { deriveKey } from '@/lib/platform/secrets'

/**
 * The four invisible operators of mathematics, two bits each. They have no width, no direction and no decomposition,
 * and letters join across them. The joiners and the zero-width space, which text needs, are left alone.
 */
const DIGITS = '\u2061\u2062\u2063\u2064'
const ANY_DIGIT = /[\u2061-\u2064]/g
/** A hard wrap may fall inside a mark, and a mail client may then quote the lines. */
const RUN = /[\u2061-\u2064](?:[\s>]{0,20}[\u2061-\u2064])*/g
export const MARK_LENGTH = 24

/** Gives a license's mark: 48 bits of a keyed hash of its id. */
export function marksUnder(secretKey: string): (licenseId: string) => string {
  const key = deriveKey(secretKey, 'watermarks')
  return (licenseId) => {
    const bytes = [
      ...createHmac('sha256', key)
        .update(licenseId)
        .digest()
        .subarray(0, MARK_LENGTH / 4),
    ]
    return bytes.flatMap((byte) => [6, 4, 2, 0].map((shift) => DIGITS[(byte >> shift) & 3])).join('')
  }
}

export function withoutMarks(text: string): string {
  return text.replace(ANY_DIGIT, '')
}

/** Every run of a mark's characters that is long enough to hold one. */
export function findRuns(text: string): string[] {
  const runs = (text.match(RUN) ?? []).map((run) => run.replace(/[\s>]/g, ''))
  return runs.filter((run) => run.length >= MARK_LENGTH)
}

/** `places` are byte offsets, ascending. */
export function insertMark(body: Uint8Array, places: Uint32Array, mark: string): Buffer {
  const markBytes = Buffer.from(mark)
  const marked = Buffer.alloc(body.length + places.length * markBytes.length)
  let start = 0
  for (const [nth, place] of places.entries()) {
    marked.set(body.subarray(start, place), start + nth * markBytes.length)
    marked.set(markBytes, place + nth * markBytes.length)
    start = place
  }
  marked.set(body.subarray(start), start + places.length * markBytes.length)
  return marked
}
