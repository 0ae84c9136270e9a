import { crc32, inflateSync } from 'node:zlib'
import PDFDocument from 'pdfkit'
import type { Logo } from '@/lib/licensing/logo'

/** pdfkit decodes a transparent PNG for every document, on the main thread. */
const MAX_PIXELS = 4_200_000
const PNG_SIGNATURE_BYTES = 8
/** By PNG color type. */
const CHANNELS: Record<number, number> = { 0: 1, 2: 3, 3: 1, 4: 2, 6: 4 }

let last: { bytes: Buffer; isEmbeddable: boolean } | undefined

/** Null for a WebP, and for a file that is damaged or too large. An upload is only checked by its first bytes. */
export function embeddableLogo(logo: Logo | null): Buffer | null {
  if (!logo) return null
  const bytes = Buffer.from(logo.bytes)
  if (!last?.bytes.equals(bytes)) last = { bytes, isEmbeddable: canEmbed(logo.type, bytes) }
  return last.isEmbeddable ? bytes : null
}

function canEmbed(type: string, bytes: Buffer): boolean {
  try {
    const isWhole = type === 'image/png' ? isSoundPng(bytes) : type === 'image/jpeg' && isWholeJpeg(bytes)
    // On a scratch document, because one in which an image has failed can never be finished.
    if (isWhole) new PDFDocument({ font: '' }).image(bytes, 0, 0, { fit: [1, 1] })
    return isWhole
  } catch {
    return false
  }
}

/** Its last scan is followed by the end marker. */
function isWholeJpeg(bytes: Buffer): boolean {
  const lastScan = bytes.lastIndexOf('ffda', undefined, 'hex')
  return lastScan > 0 && bytes.includes('ffd9', lastScan, 'hex')
}

/** pdfkit checks no sum, and copies the pixels of an opaque PNG unread, so damage would reach the reader. */
function isSoundPng(bytes: Buffer): boolean {
  const chunks: { type: string; data: Buffer }[] = []
  for (let start = PNG_SIGNATURE_BYTES; chunks.at(-1)?.type !== 'IEND'; ) {
    const end = start + 8 + bytes.readUInt32BE(start)
    if (bytes.readUInt32BE(end) !== crc32(bytes.subarray(start + 4, end))) return false
    chunks.push({ type: bytes.toString('latin1', start + 4, start + 8), data: bytes.subarray(start + 8, end) })
    start = end + 4
  }
  const dataOf = (wanted: string): Buffer =>
    Buffer.concat(chunks.filter(({ type }) => type === wanted).map(({ data }) => data))
  const header = dataOf('IHDR')
  const [width, height, bits] = [header.readUInt32BE(0), header.readUInt32BE(4), header.readUInt8(8)]
  if (width * height === 0 || width * height > MAX_PIXELS) return false
  // Where pdfkit has to decode the pixels, it takes each to fill whole bytes.
  if (bits < 8 && (header.readUInt8(12) !== 0 || dataOf('tRNS').length > 0)) return false
  const pixelBytes = height * (1 + Math.ceil((width * bits * (CHANNELS[header.readUInt8(9)] ?? 0)) / 8))
  return inflateSync(dataOf('IDAT'), { maxOutputLength: 4 * pixelBytes + 64 }).length >= pixelBytes
}
