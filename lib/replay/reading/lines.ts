import { encodingOf } from '@/lib/platform/decode-text'
import { type GzipFault, gunzip } from '@/lib/platform/gunzip'
import { MAX_LINE_BYTES } from '../formats/model'
import { kindOfFile } from './other-files'

export type Bytes = AsyncIterable<Buffer>

/** What turned out about a file as it was read. */
export interface FileFacts {
  /** After unpacking. */
  textBytes: number
  fault?: GzipFault | 'too_large'
  /** What it is, if it is no text. */
  kind?: string | undefined
}

const HEAD_BYTES = 512
const BATCH_BYTES = 64 * 1024
/** A download of a gzip file is sometimes compressed again. */
const MAX_GZIP_LAYERS = 2

/**
 * A file's lines in batches, with one character a byte of UTF-8. A line that is too long is cut to just over the limit.
 * Lines are slices that keep their whole batch in memory: copy whatever is kept.
 */
export async function* linesOf(source: Bytes, facts: FileFacts, maxTextBytes: number): AsyncGenerator<string[]> {
  let { head, all } = await peek(source)
  for (let layers = 0; layers < MAX_GZIP_LAYERS && head[0] === 0x1f && head[1] === 0x8b; layers += 1) {
    ;({ head, all } = await peek(gunzip(all, (fault) => (facts.fault ??= fault))))
  }
  facts.kind = kindOfFile(head)
  const decode = decoderFor(head)
  const splitter = new LineSplitter()
  for await (const chunk of all) {
    if (facts.kind) return
    for (let start = 0; start < chunk.length; start += BATCH_BYTES) {
      if (facts.textBytes >= maxTextBytes) {
        facts.fault = 'too_large'
        return
      }
      const bytes = chunk.subarray(start, start + BATCH_BYTES)
      facts.textBytes += bytes.length
      yield splitter.push(decode(bytes))
    }
  }
  yield splitter.end()
}

async function peek(source: Bytes): Promise<{ head: Buffer; all: Bytes }> {
  const iterator = source[Symbol.asyncIterator]()
  let head: Buffer = Buffer.alloc(0)
  while (head.length < HEAD_BYTES) {
    const next = await iterator.next()
    if (next.done) break
    head = Buffer.concat([head, next.value])
  }
  async function* all(): Bytes {
    try {
      yield head
      yield* { [Symbol.asyncIterator]: () => iterator }
    } finally {
      await iterator.return?.()
    }
  }
  return { head, all: all() }
}

function decoderFor(head: Buffer): (bytes: Buffer) => string {
  const encoding = encodingOf(head)
  // One stray NUL does not make a file UTF-16.
  const sample = head.subarray(0, HEAD_BYTES)
  const isWide = encoding !== 'utf-8' && sample.filter((byte) => byte === 0).length >= sample.length / 4
  if (!isWide) return (bytes) => bytes.toString('latin1')
  const decoder = new TextDecoder(encoding)
  return (bytes) => Buffer.from(decoder.decode(bytes, { stream: true })).toString('latin1')
}

class LineSplitter {
  #unfinished = ''
  /** Held back until it is known whether a line feed follows. */
  #returns = ''

  push(piece: string): string[] {
    // A crash, or rotation by truncating, leaves runs of NULs.
    let text = this.#returns + (piece.includes('\0') ? piece.replace(/\0+/g, '') : piece)
    this.#returns = text.endsWith('\r\r') ? '\r\r' : text.endsWith('\r') ? '\r' : ''
    if (text.includes('\r')) text = text.slice(0, text.length - this.#returns.length).replace(/\r\r?\n|\r/g, '\n')
    const lines = text.split('\n')
    const isFull = this.#unfinished.length > MAX_LINE_BYTES
    lines[0] = isFull ? this.#unfinished : this.#unfinished + (lines[0] ?? '')
    this.#unfinished = lines.pop() ?? ''
    return lines
  }

  end(): string[] {
    return [this.#unfinished]
  }
}
