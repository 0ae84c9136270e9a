import { hash } from 'node:crypto'
import { promisify } from 'node:util'
import { gunzip, gzip } from 'node:zlib'

export interface Packed {
  content: Buffer<ArrayBuffer>
  bytes: number
  sha256: string
}

const NEWLINE = 10
/** JSON allows them as they are, but some readers split lines at them. */
const LINE_BREAKS = /[\u0085\u2028\u2029]/g

export function toLine(record: object): Buffer {
  const escaped = (character: string): string => `\\u${character.charCodeAt(0).toString(16).padStart(4, '0')}`
  return Buffer.from(`${JSON.stringify(record).replace(LINE_BREAKS, escaped)}\n`)
}

export async function pack(lines: readonly Buffer[]): Promise<Packed> {
  const content = await promisify(gzip)(Buffer.concat(lines))
  return { content, bytes: content.length, sha256: hash('sha256', content, 'hex') }
}

/** Each line keeps its newline. */
export async function unpack(content: Uint8Array): Promise<Buffer[]> {
  const text = await promisify(gunzip)(content)
  const lines: Buffer[] = []
  for (let start = 0, end = text.indexOf(NEWLINE); end >= 0; start = end + 1, end = text.indexOf(NEWLINE, start)) {
    lines.push(text.subarray(start, end + 1))
  }
  return lines
}

/** Shares a file's bytes among its lines by their length. The shares add up to the file. */
export function sharesOf(lines: readonly Buffer[], fileBytes: number): number[] {
  const whole = lines.reduce((sum, { length }) => sum + length, 0)
  const upTo = (length: number): number => Math.round((length / whole) * fileBytes)
  let before = 0
  return lines.map(({ length }) => {
    before += length
    return upTo(before) - upTo(before - length)
  })
}
