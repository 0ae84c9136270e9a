import type { IncomingMessage, ServerResponse } from 'node:http'
import { MAX_FILE_BYTES } from '@/lib/catalog/imports/limits'
import { refuseConnection } from '@/lib/gate/hosts/connections'
import { isContentTarget, MAX_CONTENT_BODY_BYTES } from '@/lib/gate/hosts/middleware'
import { MINUTE_MS, SECOND_MS } from '@/lib/platform/clock'
import { FORM_TOO_LARGE, MAX_FORM_BYTES } from '@/lib/platform/form-limit'

export const BODY_LIMITS = {
  /** A backstop. Each route stops reading at a lower limit of its own. */
  bytes: 10_000_000,
  /** For an import this counts from its answer. Until then it has as long as any request. */
  ms: 2 * MINUTE_MS,
  /** Of all bodies that are still coming, imports apart: those are stored as they come. */
  unfinishedBytes: 128 * 1024 * 1024,
}
export type BodyLimits = typeof BODY_LIMITS

/** About what Node keeps beside a chunk's bytes. A body may come a byte at a time. */
const CHUNK_OVERHEAD_BYTES = 512
const IMPORT_PATH = /^\/api\/v1\/sites\/[^/]+\/imports$/

interface Kind {
  maxBytes: number
  tooLarge: string
  /** Next would read all of it, and past its own limit answer 500 or cut it short. */
  isReadByNext?: boolean
  isImport?: boolean
}

/** Bounds the size, time and memory of the bodies that one portal takes. */
export class Bodies {
  readonly #portalUrl: string
  readonly #limits: BodyLimits
  /** Oldest first. */
  readonly #unfinished = new Map<IncomingMessage, number>()
  #unfinishedBytes = 0

  constructor(portalUrl: string, limits = BODY_LIMITS) {
    this.#portalUrl = portalUrl
    this.#limits = limits
  }

  /** Resolves to why the body is too large, or to null once a route may read it. Never, if the client leaves first. */
  async admit(request: IncomingMessage, response: ServerResponse, path: string): Promise<string | null> {
    const { 'content-length': declared, 'transfer-encoding': isChunked, expect } = request.headers
    if (!isChunked && !Number(declared)) return null
    const kind = this.#kindOf(request, path)
    const arrival = request.complete ? null : this.#watch(request, response, kind)
    if (Number(declared) > kind.maxBytes) return kind.tooLarge
    if (expect && request.httpVersion === '1.1') response.writeContinue()
    if (!isChunked || !kind.isReadByNext) return null
    await arrival?.()
    return request.readableLength > kind.maxBytes ? kind.tooLarge : null
  }

  #kindOf({ method, headers }: IncomingMessage, path: string): Kind {
    const atMost = (maxBytes: number): Kind => ({
      maxBytes,
      tooLarge: `This route takes no body of over ${maxBytes} bytes.`,
    })
    if (isContentTarget(path)) return { ...atMost(MAX_CONTENT_BODY_BYTES), isReadByNext: true }
    if (method !== 'POST') return atMost(this.#limits.bytes)
    if (IMPORT_PATH.test(path)) return { ...atMost(MAX_FILE_BYTES), isImport: true }
    const isForm = headers['next-action'] !== undefined || headers['content-type']?.startsWith('multipart/form-data')
    return isForm
      ? { maxBytes: MAX_FORM_BYTES, tooLarge: FORM_TOO_LARGE, isReadByNext: true }
      : atMost(this.#limits.bytes)
  }

  /**
   * Sees each chunk as the parser hands it over, which leaves the stream unread for the route.
   * Gives a function that lets the body pile up there until it is whole or too large.
   */
  #watch(request: IncomingMessage, response: ServerResponse, kind: Kind): () => Promise<void> {
    const { socket } = request
    const push = request.push.bind(request)
    let timer: NodeJS.Timeout | undefined
    let arrived: (() => void) | undefined
    const startTimer = (): void => {
      const message = `Send the body within ${this.#limits.ms / SECOND_MS} seconds.`
      timer ??= setTimeout(() => this.#giveUp(request, message), this.#limits.ms).unref()
    }
    const stopWatching = (): void => {
      clearTimeout(timer)
      socket.off('close', stopWatching)
      this.#release(request)
    }

    request.push = (chunk: Buffer | null): boolean => {
      if (!chunk) stopWatching()
      else if (!kind.isImport && !socket.destroyed) this.#hold(request, chunk.length + CHUNK_OVERHEAD_BYTES)
      const wantsMore = push(chunk)
      if (!arrived) return wantsMore
      if (chunk && request.readableLength <= kind.maxBytes) return true
      arrived()
      arrived = undefined
      return wantsMore
    }
    socket.on('close', stopWatching)
    if (!kind.isImport) startTimer()
    // Ahead of Node's own listener, which may close the connection.
    response.prependOnceListener('finish', () => {
      if (request.complete || socket.destroyed) return
      startTimer()
      discardRest(request, stopWatching)
    })
    return () =>
      new Promise((resolve) => {
        arrived = resolve
        socket.resume()
      })
  }

  /** An honest body is soon whole, so it is the oldest that give way. */
  #hold(request: IncomingMessage, bytes: number): void {
    this.#unfinished.set(request, (this.#unfinished.get(request) ?? 0) + bytes)
    this.#unfinishedBytes += bytes
    for (const oldest of this.#unfinished.keys()) {
      if (this.#unfinishedBytes <= this.#limits.unfinishedBytes) return
      const message = `The portal holds at most ${this.#limits.unfinishedBytes} bytes of unfinished bodies, and this was the oldest. Send it again.`
      this.#giveUp(oldest, message)
    }
  }

  #release(request: IncomingMessage): void {
    this.#unfinishedBytes -= this.#unfinished.get(request) ?? 0
    this.#unfinished.delete(request)
  }

  #giveUp(request: IncomingMessage, message: string): void {
    this.#release(request)
    if (discarded.has(request)) request.socket.destroy()
    else refuseConnection(request.socket, this.#portalUrl, { code: 'request_timeout', message })
  }
}

/** These have had their answer. */
const discarded = new WeakSet<IncomingMessage>()

/** Many clients, and nginx, read no answer until they have sent everything. Closing before then would reset them. */
function discardRest(request: IncomingMessage, onEnd: () => void): void {
  const { socket } = request
  discarded.add(request)
  socket.destroySoon = () => void socket.end()
  request.push = (chunk: Buffer | null): boolean => {
    if (chunk) return true
    // The stream is left without an end, so that no reader can take a part of the body for the whole.
    onEnd()
    Reflect.deleteProperty(socket, 'destroySoon')
    if (socket.writableEnded) socket.destroySoon()
    return true
  }
  socket.resume()
}
