import { hash } from 'node:crypto'
import { gzipSync } from 'node:zlib'
import type { Answer } from '@/lib/gate/refusal'
import { type GateRequest, headerOf } from '@/lib/gate/request'

/** Short, so that a new price is soon seen through a CDN too. */
export const CACHE_CONTROL = 'public, max-age=300'
const MIN_COMPRESSED_BYTES = 16 * 1024
const TAKES_GZIP = /\bgzip\b(?!\s*;\s*q=0(?![.\d]*[1-9]))/i

/** Weak, since it is the same whether the bytes are compressed or not. */
export function etagOf(body: Buffer): string {
  return `W/"${hash('sha256', body, 'base64url').slice(0, 22)}"`
}

export function isCachedAs(etag: string, requestHeaders: readonly string[]): boolean {
  const held = headerOf(requestHeaders, 'if-none-match')
  return held !== undefined && (held.trim() === '*' || held.includes(etag.slice('W/'.length)))
}

/** A file that the gate serves in the origin's place. Anyone may ask for it, so a request costs next to nothing. */
export class StaticFile {
  readonly contentType: string
  readonly body: Buffer
  readonly #etag: string
  #compressed: Buffer | undefined

  constructor(mediaType: string, text: string) {
    this.contentType = `${mediaType}; charset=utf-8`
    this.body = Buffer.from(text)
    this.#etag = etagOf(this.body)
  }

  answerTo({ host, headers: asked }: Pick<GateRequest, 'host' | 'headers'>): Answer {
    // The portal's route takes a credential, and passes on only plain bytes.
    const isPublic = host === 'gateway'
    const headers = [
      'etag',
      this.#etag,
      'cache-control',
      isPublic ? CACHE_CONTROL : 'private',
      'vary',
      'accept-encoding',
    ]
    if (isPublic) headers.push('access-control-allow-origin', '*')
    if (isCachedAs(this.#etag, asked)) return { status: 304, headers, body: Buffer.alloc(0) }

    let { body } = this
    if (isPublic && body.length >= MIN_COMPRESSED_BYTES && TAKES_GZIP.test(headerOf(asked, 'accept-encoding') ?? '')) {
      this.#compressed ??= gzipSync(body)
      body = this.#compressed
      headers.push('content-encoding', 'gzip')
    }
    headers.push('content-type', this.contentType, 'x-content-type-options', 'nosniff')
    return { status: 200, headers: [...headers, 'content-length', String(body.length)], body }
  }
}
