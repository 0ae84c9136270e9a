import type { IncomingHttpHeaders } from 'node:http'
import { Readable } from 'node:stream'
import type { Delivery } from './delivery'
import type { Flow, Receiver } from './origin-call'
import type { Editor, Reply } from './reply'

/** Stands between an origin and a delivery, and passes the answer through editors. Most requests have none. */
export class Editing implements Receiver, Flow {
  source: Flow | null = null

  readonly #editors: readonly Editor[]
  readonly #delivery: Delivery
  #body: Readable | null = null
  #wake: (() => void) | null = null
  #isAborted = false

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
    this.#isAborted = true
    this.source?.abort()
    this.#body?.destroy()
    this.resume()
  }

  async #deliver(fromOrigin: Reply): Promise<void> {
    let reply = fromOrigin
    for (const editor of this.#editors) {
      const edited = await editor.edit(reply)
      if (this.#isAborted) return
      if ('code' in edited) return this.#delivery.refuse(edited)
      reply = edited
    }
    this.#delivery.head(reply.status, reply.headers)
    for await (const bytes of reply.body) {
      if (this.#isAborted) return
      if (bytes.length === 0 || this.#delivery.chunk(bytes)) continue
      await new Promise<void>((resolve) => {
        this.#wake = resolve
      })
    }
    this.#delivery.end()
  }
}
