import type { IncomingHttpHeaders } from 'node:http'
import type { Transform } from 'node:stream'
import { createBrotliDecompress, createUnzip } from 'node:zlib'
import type { Flow, Receiver } from './origin-call'

export const DECODERS = new Map<string, () => Transform>([
  ['gzip', createUnzip],
  ['x-gzip', createUnzip],
  ['deflate', createUnzip],
  ['br', createBrotliDecompress],
])

/** Stands between an origin and a receiver, and decompresses what an origin compressed although asked not to. */
export class Decoding implements Receiver, Flow {
  source: Flow | null = null

  readonly #receiver: Receiver
  #decoder: Transform | null = null
  #undecodable: string | null = null

  constructor(receiver: Receiver) {
    this.#receiver = receiver
  }

  head(status: number, headers: IncomingHttpHeaders): void {
    const encoding = String(headers['content-encoding'] ?? 'identity').toLowerCase()
    if (encoding === 'identity') return this.#receiver.head(status, headers)

    const decoder = status === 206 ? undefined : DECODERS.get(encoding)?.()
    if (decoder) this.#decodeWith(decoder)
    // No fault yet: an answer may name an encoding and have no body.
    else this.#undecodable = encoding
    const untrue = { 'content-length': undefined, 'accept-ranges': undefined, 'content-encoding': undefined }
    this.#receiver.head(status, { ...headers, ...untrue })
  }

  chunk(bytes: Buffer): boolean {
    if (this.#undecodable === null) return this.#decoder ? this.#decoder.write(bytes) : this.#receiver.chunk(bytes)
    this.fail(new Error(`The origin sent ${this.#undecodable} content that cannot be decoded`))
    return false
  }

  end(): void {
    if (this.#decoder) this.#decoder.end()
    else this.#receiver.end()
  }

  fail(error: Error): void {
    this.abort()
    this.#receiver.fail(error)
  }

  resume(): void {
    ;(this.#decoder ?? this.source)?.resume()
  }

  abort(): void {
    this.#decoder?.destroy()
    this.source?.abort()
  }

  #decodeWith(decoder: Transform): void {
    this.#decoder = decoder
    decoder.on('data', (bytes: Buffer) => {
      try {
        if (!this.#receiver.chunk(bytes)) decoder.pause()
      } catch (error) {
        // Nothing above this callback would catch it.
        this.fail(error as Error)
      }
    })
    decoder.on('drain', () => this.source?.resume())
    decoder.on('end', () => this.#receiver.end())
    decoder.on('error', (error) => this.fail(error))
  }
}
