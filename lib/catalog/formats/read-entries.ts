import { WayleaveError } from '@/lib/platform/errors'
import type { Entry, Reading, ReadOptions } from './entry'
import { decode } from './input/decode'
import { peek } from './input/peek'
import { unpack } from './input/unpack'
import { readJson } from './json/read-json'
import { countLineEnds, FileFault, type Found, type OpenFile, type Text, unreadable } from './open-file'
import { readCsv } from './tables/csv'
import { findHeader, whyNoTable } from './tables/header'
import { isUrlList, readUrlList } from './tables/url-list'
import { settleDates } from './values/settle-dates'
import { findXmlStart, readXml } from './xml/read-xml'

const HEAD_CHARACTERS = 64 * 1024

/** Tells the format from the bytes. Throws a WayleaveError if nothing can be read. Import it on first use. */
export async function readEntries(bytes: AsyncIterable<Uint8Array>, options: ReadOptions): Promise<Reading> {
  const file: OpenFile = { ...options, format: 'csv', line: 1, notes: [], dayOrders: new Set(), lookupBytes: 0 }
  // Only its first entry shows that a file can be read, and for JSON which format it has.
  const { all } = await peek(entriesOf(bytes, file), 1, () => 1)
  return { format: file.format, entries: all }
}

async function* entriesOf(bytes: AsyncIterable<Uint8Array>, file: OpenFile): AsyncGenerator<Entry> {
  const { head, all } = await peek(textOf(bytes, file), HEAD_CHARACTERS, (piece) => piece.length)
  let last: Entry | undefined
  try {
    for await (const entry of settleDates(readFormat(head.join(''), all, file), file)) {
      if ('notes' in entry) entry.notes.push(...file.notes.splice(0))
      last = entry
      yield entry
    }
  } catch (error) {
    // A file that was cut short may look like no format at all.
    throw error instanceof FileFault ? (file.fault?.error ?? error) : error
  } finally {
    await all.return()
  }
  if (file.fault) {
    const { error, line } = file.fault
    if (!last) throw line > 1 ? new WayleaveError(error.code, `Line ${line}: ${error.message}`) : error
    yield { kind: 'problem', place: `line ${line}`, message: error.message, isBreak: true }
  } else if (file.leftOver) yield { kind: 'problem', place: 'the archive', message: file.leftOver, isBreak: true }
}

/** A fault ends the text quietly, so that each reader still gives what came before it. */
async function* textOf(bytes: AsyncIterable<Uint8Array>, file: OpenFile): Text {
  const note = (error: unknown): void => {
    if (!(error instanceof FileFault)) throw error
    fault ??= error
  }
  let fault: FileFault | undefined
  async function* unpacked(): AsyncGenerator<Buffer> {
    try {
      yield* unpack(bytes, file)
    } catch (error) {
      note(error)
    }
  }
  try {
    for await (const piece of decode(unpacked(), file)) {
      file.line += countLineEnds(piece)
      yield piece
    }
  } catch (error) {
    note(error)
  }
  if (fault) file.fault ??= { error: fault, line: file.line }
}

function readFormat(head: string, text: Text, file: OpenFile): AsyncIterable<Found> {
  const start = head.trimStart()
  if (start === '') throw unreadable('The file is empty.')
  if (start.startsWith('<')) return readXml(head, text, file)
  if (/^(?:\{\s*(?:["'}]|\w+:|$)|\[\s*(?:[[\]{"]|$))/.test(start)) return readJson(start, text, file)
  if (/^(?:(?:\/\/|#|```).*\n+){1,20}[[{]\s*["{]/.test(start)) {
    throw unreadable('The JSON has a comment or a code fence above it. Remove that.')
  }
  const header = findHeader(head)
  if (header) return readCsv(header, text, file)
  if (findXmlStart(head) > 0) return readXml(head, text, file)
  if (isUrlList(head)) return readUrlList(text, file)
  throw unreadable(whyNoTable(head))
}
