import { isAscii, isUtf8 } from 'node:buffer'
import encodings from 'whatwg-encoding'
import { type OpenFile, unreadable } from '../open-file'
import { quoted } from '../values/text'
import { peekBytes } from './peek'

type Bytes = AsyncIterable<Buffer>

const HEAD_BYTES = 1024
/** How much is looked at, from the first byte that is not ASCII, to settle the encoding. */
const SAMPLE_BYTES = 64 * 1024
const DECLARATION = /<\?xml\s[^<>]{0,100}?encoding\s*=\s*["']([\w:.-]+)/i
const ISO_2022_JP = /^(?:iso-2022-jp|csiso2022jp)$/i
// oxlint-disable no-control-regex
const CONTROLS = /[\x00-\x08\x0e-\x1f\x7f\ufeff]/g
/** In text with one character a byte. */
const UTF8_LETTER = String.raw`[\xc2-\xdf][\x80-\xbf]|[\xe0-\xef][\x80-\xbf]{2}|[\xf0-\xf4][\x80-\xbf]{3}`
const UTF8_OR_STRAY = new RegExp(String.raw`(${UTF8_LETTER})|[\x80-\xff]`, 'g')

/** Text with `\n` line ends, and without control characters. */
export async function* decode(source: Bytes, file: OpenFile): AsyncGenerator<string> {
  let returns = ''
  for await (const piece of decodePieces(source, file)) {
    const text = returns + piece.replace(CONTROLS, '').replace(/[\v\f]/g, ' ')
    // Held back until it is known whether a line feed follows.
    returns = text.endsWith('\r\r') ? '\r\r' : text.endsWith('\r') ? '\r' : ''
    yield text.slice(0, text.length - returns.length).replace(/\r\r?\n|\r/g, '\n')
  }
  if (returns) yield '\n'
}

async function* decodePieces(source: Bytes, file: OpenFile): AsyncGenerator<string> {
  const { head, all } = await peekBytes(source, HEAD_BYTES)
  try {
    const start = head.toString('latin1')
    const labels = [file.charset, DECLARATION.exec(start)?.[1]].filter((label) => label !== undefined)
    const stateful = wideEncodingOf(head) ?? labels.find((label) => ISO_2022_JP.test(label))
    if (stateful) {
      const decoder = new TextDecoder(stateful)
      for await (const chunk of all) yield decoder.decode(chunk, { stream: true })
      return
    }
    if ((start.match(/[\x01-\x08\x0e-\x19]/g)?.length ?? 0) > 8 + head.length / 32) {
      throw unreadable('The file is binary data, not text. Choose a sitemap, a feed, an export or a CSV file.')
    }
    // Until a byte is not ASCII, every encoding reads the same.
    for (let next = await all.next(); !next.done; next = await all.next()) {
      if (isAscii(next.value)) yield next.value.toString('latin1')
      else {
        const at = next.value.findIndex((byte) => byte > 0x7f)
        const wordStart = next.value.subarray(0, at).findLastIndex((byte) => byte < 0x30) + 1
        yield next.value.toString('latin1', 0, wordStart)
        yield* decodeRest(joined(next.value.subarray(wordStart), all), labels, file)
      }
    }
  } finally {
    await all.return()
  }
}

async function* joined(first: Buffer, rest: Bytes): Bytes {
  yield first
  yield* rest
}

/** By the mark, or by the NULs that UTF-16 puts beside ASCII, always on the same side. */
function wideEncodingOf(head: Buffer): string | undefined {
  const marked = encodings.getBOMEncoding(head)
  if (marked) return marked === 'UTF-8' ? undefined : marked
  const nuls = (side: number): number => head.filter((byte, at) => byte === 0 && at % 2 === side).length
  const [even, odd] = [nuls(0), nuls(1)]
  if (Math.max(even, odd) < Math.max(2, head.length / 16) || Math.min(even, odd) * 4 > Math.max(even, odd)) return
  return odd > even ? 'UTF-16LE' : 'UTF-16BE'
}

async function* decodeRest(source: Bytes, labels: string[], file: OpenFile): AsyncGenerator<string> {
  const { head: sample, all } = await peekBytes(source, SAMPLE_BYTES)
  const name = await encodingOf(sample, labels, file)
  let held: Buffer = Buffer.alloc(0)
  for await (const chunk of all) {
    held = Buffer.concat([held, chunk])
    const end = safeEnd(held, name)
    yield decodeWhole(held.subarray(0, end), name)
    held = held.subarray(end)
  }
  yield decodeWhole(held, name)
}

/** Bytes that are plainly UTF-8 overrule a label, and a label that says Unicode of other bytes is not believed. */
async function encodingOf(sample: Buffer, labels: string[], file: OpenFile): Promise<string> {
  const { letters, strays } = countUtf8(sample)
  if (letters > 0 && letters >= strays) return 'UTF-8'
  const named = labels.map((label) => encodings.labelToName(label)).find((name) => name && !name.startsWith('UTF-'))
  if (named) return named
  const guessed = (await import('./guess-encoding')).guessEncoding(sample)
  if (!guessed) {
    const label = labels[0] ? `, and it is not ${quoted(labels[0])}` : ''
    throw unreadable(`The file's encoding cannot be told${label}. Save it as UTF-8.`)
  }
  file.notes.push(`The file is not UTF-8, and was read as ${guessed}. If letters look wrong, save it as UTF-8.`)
  return guessed
}

function countUtf8(bytes: Buffer): { letters: number; strays: number } {
  const found = [...bytes.toString('latin1').matchAll(UTF8_OR_STRAY)]
  const letters = found.filter(([, letter]) => letter).length
  // Two-byte encodings make many a valid letter by chance, but leave more bytes over.
  return { letters, strays: (found.length - letters) * (found.length - letters > 2 ? 2 : 1) }
}

/** In no encoding is a byte below the digits part of a longer character. */
function safeEnd(bytes: Buffer, name: string): number {
  if (name === 'UTF-8') {
    const tail = bytes.subarray(-4)
    return (
      bytes.length -
      tail.length +
      Math.max(
        0,
        tail.findLastIndex((byte) => (byte & 0xc0) !== 0x80),
      )
    )
  }
  const end = bytes.findLastIndex((byte) => byte < 0x30)
  return end > 0 ? end : bytes.length > 16 * SAMPLE_BYTES ? bytes.length : 0
}

function decodeWhole(bytes: Buffer, name: string): string {
  if (name !== 'UTF-8' && name !== 'windows-1252') return encodings.decode(bytes, name)
  // Old sites mix the two: a pasted quotation mark, or posts from before a move.
  if (name === 'UTF-8' && isUtf8(bytes)) return bytes.toString()
  if (name === 'windows-1252') {
    return isUtf8(bytes) && countUtf8(bytes).letters > 2 ? bytes.toString() : encodings.decode(bytes, name)
  }
  return bytes.toString('latin1').replace(UTF8_OR_STRAY, (found, letter?: string) => {
    const piece = Buffer.from(found, 'latin1')
    return letter ? piece.toString() : encodings.decode(piece, 'windows-1252')
  })
}
