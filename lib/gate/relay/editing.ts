import type { IncomingHttpHeaders } from 'node:http'
import { Readable } from 'node:stream'
import type { Delivery } from './delivery'
import type { Flow, Receiver } from './origin-call'
import type { Editor, Reply } from './reply'

/** An editor's body may be one large buffer, and a client that leaves is billed for what it was handed. */
const PIECE_BYTES = 64 * 1024
const ENDED = new Error('The answer has ended')

/** Stands between an origin and a delivery, and passes the answer through editors. Most requests have none. */
export class Editing implements Receiver, Flow {
  source: Flow | null = null

  readonly #editors: readonly Editor[]
  readonly #delivery: Delivery
  readonly #ended = new AbortController()
  #body: Readable | null = null
  #wake: (() => void) | null = null

  constructor(editors: readonly Editor[], delivery: Delivery) {
    this.#editors = editors
    this.#delivery = delivery
  }

  head(status: number, headers: IncomingHttpHeaders): void {
    // Never from inside the origin's own callback, which undici cannot resume.
    const body = new Readable({ read: () => queueMicrotask(() => this.source?.resume()) })
    // Whoever reads the body hears of a failure.
    this.#body = body.on('error', () => {})
    this.#deliver({ status, headers, body })
      .catch((error: Error) => this.#delivery.fail(error))
      .finally(() => this.abort())
  }

  chunk(bytes: Buffer): boolean {
    return this.#body?.push(bytes) ?? true
  }

  end(): void {
    this.source = null
    this.#body?.push(null)
  }

  fail(error: Error): void {
    if (this.#body) this.#body.destroy(error)
    else this.#delivery.fail(error)
  }

  resume(): void {
    this.#wake?.()
  }

  abort(): void {
    this.#ended.abort(ENDED)
    this.source?.abort()
    this.#body?.destroy()
    this.resume()
  }

  async #deliver(fromOrigin: Reply): Promise<void> {
    const ended = this.#ended.signal
    let reply = fromOrigin
    for (const editor of this.#editors) {
      const edited = await editor.edit(reply, ended)
      if (ended.aborted) return
      if ('code' in edited) return this.#delivery.refuse(edited)
      reply = edited
    }
    this.#delivery.head(reply.status, reply.headers)
    for await (const bytes of reply.body) {
      for (let start = 0; start < bytes.length && !ended.aborted; start += PIECE_BYTES) {
        if (this.#delivery.chunk(bytes.subarray(start, start + PIECE_BYTES))) continue
        await new Promise<void>((resolve) => {
          this.#wake = resolve
        })
      }
      if (ended.aborted) return
    }
    this.#delivery.end()
  }
}
