import { type AsyncFlateStreamHandler, Unzip, type UnzipFile, UnzipInflate, UnzipPassThrough } from 'fflate'
import { FileFault, type OpenFile, unreadable } from '../open-file'
import { quoted } from '../values/text'

/** Deflate expands at most a thousandfold, so this bounds what one step holds in memory. */
const STEP_BYTES = 8 * 1024
const [STORED, DEFLATED] = [0, 8]
const READABLE = /\.(?:xml|wxr|rss|rdf|atom|json|jsonl|ndjson|csv|tsv|txt|gz)$/i
const BESIDE_THE_POINT = /(?:^|\/)(?:__MACOSX\/|\.|(?:readme|license)\.txt$)/i
const OFFICE = /^(?:\[Content_Types\]\.xml$|mimetype$|_rels\/|docProps\/|xl\/|Index\/.*\.iwa$)/

/** The first file in an archive that could be imported. Pictures and the like are passed over without unpacking. */
export async function* unzip(head: Buffer, source: AsyncIterable<Buffer>, file: OpenFile): AsyncGenerator<Buffer> {
  if ((head[6] ?? 0) & 1) throw unreadable('The ZIP archive has a password. Unpack it first.')
  const output: Buffer[] = []
  let chosen: string | undefined
  let isWhole = false

  const archive = new Unzip((member: UnzipFile) => {
    const { name, compression } = member
    if (OFFICE.test(name)) throw unreadable('The file is a spreadsheet or an office document. Save it as CSV UTF-8.')
    const isReadable = READABLE.test(name) && !BESIDE_THE_POINT.test(name)
    if (isReadable && chosen) {
      file.leftOver ??= `Only ${quoted(chosen)} was read. The archive also holds ${quoted(name)}: unpack it, and import each file.`
    }
    if (isReadable && !chosen) {
      if (compression !== STORED && compression !== DEFLATED) {
        throw unreadable('The ZIP archive is packed in an unusual way. Unpack it first.')
      }
      chosen = name
      archive.register(compression === STORED ? UnzipPassThrough : UnzipInflate)
      member.ondata = (error, bytes, isLast) => {
        if (error) throw error
        output.push(Buffer.from(bytes))
        isWhole = isLast
      }
    } else {
      // fflate keeps the bytes of a member that nobody starts.
      archive.register(Object.assign(class extends Discard {}, { compression }))
      member.ondata = () => {}
    }
    member.start()
  })

  const push = (bytes: Uint8Array, isLast: boolean): void => {
    try {
      archive.push(bytes, isLast)
    } catch (error) {
      if (!isWhole || error instanceof FileFault) throw error instanceof FileFault ? error : damaged()
    }
  }
  for await (const chunk of source) {
    for (let start = 0; start < chunk.length; start += STEP_BYTES) {
      push(chunk.subarray(start, start + STEP_BYTES), false)
      yield* output.splice(0)
      if (file.leftOver) return
    }
  }
  push(new Uint8Array(), true)
  yield* output
  if (!chosen) throw unreadable('The ZIP archive holds no XML, JSON, CSV or text file.')
  if (!isWhole) throw damaged()
}

class Discard {
  ondata: AsyncFlateStreamHandler = () => {}
  push(): void {}
}

function damaged(): FileFault {
  return unreadable('The ZIP archive is cut off or damaged. Download or export it again.')
}
