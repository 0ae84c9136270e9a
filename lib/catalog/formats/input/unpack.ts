import { gunzip } from '@/lib/platform/gunzip'
import { FILE_LIMITS, MB } from '../limits'
import { FileFault, type OpenFile, unreadable } from '../open-file'
import { peekBytes } from './peek'

type Bytes = AsyncIterable<Buffer>

const PIECE_BYTES = 64 * 1024
const HEAD_BYTES = 512
/** A download of a packed file is sometimes packed again. */
const MAX_LAYERS = 2
const UNPACK = 'Unpack it first: only gzip and ZIP are opened.'
const CHOOSE = 'Choose a sitemap, a feed, an export or a CSV file.'

/** By their first bytes, one character a byte. */
// oxlint-disable no-control-regex
const OTHER_FILES: [RegExp, string][] = [
  [/^(?:\x1f\x8b|PK\x03\x04)/, 'packed several times over. Unpack it first.'],
  [/^PK\x05\x06/, 'an empty ZIP archive.'],
  [
    /^(?:BZh[1-9]1AY|\x28\xb5\x2f\xfd|\xfd7zXZ\x00|7z\xbc\xaf|Rar!\x1a)/,
    `packed with bzip2, zstd, xz, 7-Zip or RAR. ${UNPACK}`,
  ],
  [/^.{257}ustar[\x00 ]/s, `a tar archive. ${UNPACK}`],
  [/^\xd0\xcf\x11\xe0/, 'an Excel or Word document. Save the sheet as CSV UTF-8.'],
  [/^(?:\xff\xfe\x00\x00|\x00\x00\xfe\xff|[^\x00]\x00{3}[^\x00]\x00{3})/, 'in UTF-32. Save it as UTF-8.'],
  [/^\{\\rtf/, 'rich text. Save it as plain text.'],
  [/^%PDF-/, `a PDF document. ${CHOOSE}`],
  [/^(?:\x89PNG|\xff\xd8\xff|GIF8[79]a|RIFF|ID3[\x02-\x04]|\x00.{3}ftyp)/s, `an image, a sound or a film. ${CHOOSE}`],
  [
    /^(?:SQLite format|-- (?:MySQL|MariaDB|phpMyAdmin SQL) dump)/i,
    "a database. Use your publishing system's own export.",
  ],
]

/** The bytes inside any gzip or ZIP, in small pieces and within the limits. */
export async function* unpack(source: AsyncIterable<Uint8Array>, file: OpenFile): AsyncGenerator<Buffer> {
  let packedBytes = 0
  async function* pieces(): Bytes {
    for await (const chunk of source) {
      for (let start = 0; start < chunk.length; start += PIECE_BYTES) {
        // A copy, since a source may fill its buffer again.
        const piece = Buffer.from(chunk.subarray(start, start + PIECE_BYTES))
        packedBytes += piece.length
        yield piece
      }
    }
  }
  async function* limited(layer: Bytes): Bytes {
    let bytes = 0
    for await (const chunk of layer) {
      bytes += chunk.length
      checkSize(bytes, packedBytes)
      for (let start = 0; start < chunk.length; start += PIECE_BYTES) yield chunk.subarray(start, start + PIECE_BYTES)
    }
  }

  const outer = await peekBytes(limited(pieces()), HEAD_BYTES)
  try {
    let { head, all } = outer
    for (let layers = 0; layers < MAX_LAYERS; layers += 1) {
      const start = head.toString('latin1', 0, 4)
      const isZip = start === 'PK\x03\x04'
      if (!isZip && !start.startsWith('\x1f\x8b')) break
      const inner = isZip ? (await import('./unzip')).unzip(head, all, file) : gunzipWhole(all)
      ;({ head, all } = await peekBytes(limited(inner), HEAD_BYTES))
    }
    const start = head.toString('latin1')
    const other = OTHER_FILES.find(([signature]) => signature.test(start))
    try {
      if (other) throw unreadable(`The file is ${other[1]}`)
      yield* all
    } finally {
      await all.return()
    }
  } finally {
    await outer.all.return()
  }
}

function checkSize(bytes: number, packedBytes: number): void {
  const { unpackedBytes, packingRatio, ratioFromBytes } = FILE_LIMITS
  if (bytes > unpackedBytes) {
    throw new FileFault('too_large', `The file holds more than ${unpackedBytes / MB / 1024} GB. Export it in parts.`)
  }
  if (bytes > ratioFromBytes && bytes > packedBytes * packingRatio) {
    const size = `more than ${ratioFromBytes / MB} MB and ${packingRatio} times its size`
    throw new FileFault('too_large', `The file unpacks to ${size}. If it is sound, unpack it first.`)
  }
}

async function* gunzipWhole(source: Bytes): Bytes {
  yield* gunzip(source, (fault) => {
    throw unreadable(`The gzip file is ${fault === 'cut_off' ? 'cut off' : 'damaged'}. Download or export it again.`)
  })
}
