import type { IncomingHttpHeaders } from 'node:http'
import type { Duplex, Readable } from 'node:stream'
import type { Dispatcher } from 'undici'
import { systemCode } from '@/lib/platform/errors'
import type { GateSite } from '../directory/model'

export interface OriginRequest {
  site: GateSite
  method: string
  target: string
  /** Names and values in turn. */
  headers: string[]
  body: Readable | Buffer | null
  upgrade?: 'websocket'
}

/** Hears `head`, any `chunk`s and `end`; or `upgraded`; or, at any point, `fail`. */
export interface Receiver {
  head(status: number, headers: IncomingHttpHeaders): void
  /** False asks for no more until `Flow.resume`. */
  chunk(bytes: Buffer): boolean
  end(): void
  fail(error: Error): void
  upgraded?(headers: IncomingHttpHeaders, socket: Duplex): void
}

export interface Flow {
  resume(): void
  /** The receiver hears nothing more. */
  abort(): void
}

/** How long a body, or an event stream, may fall silent. */
export const BODY_SILENCE_MS = 5 * 60 * 1000

const SAFE_METHODS = new Set(['GET', 'HEAD', 'OPTIONS'])
const CONNECTION_DROPPED = new Set(['UND_ERR_SOCKET', 'ECONNRESET', 'EPIPE'])
const ABORTED = new Error('The client no longer wants the answer')

/** One request to an origin, streamed, with no copy of the body kept. */
export class OriginCall implements Flow, Dispatcher.DispatchHandler {
  readonly #dispatcher: Dispatcher
  readonly #request: OriginRequest
  readonly #receiver: Receiver
  #controller: Dispatcher.DispatchController | null = null
  #isAborted = false
  #mayRetry: boolean

  constructor(dispatcher: Dispatcher, request: OriginRequest, receiver: Receiver) {
    this.#dispatcher = dispatcher
    this.#request = request
    this.#receiver = receiver
    this.#mayRetry = request.body === null && SAFE_METHODS.has(request.method)
  }

  send(): void {
    const { site, method, target, headers, body, upgrade } = this.#request
    const options = {
      origin: site.originAddress,
      path: target,
      method,
      headers,
      body,
      upgrade: upgrade ?? null,
      headersTimeout: site.origin_timeout_seconds * 1000,
      bodyTimeout: BODY_SILENCE_MS,
    }
    this.#dispatcher.dispatch(options, this)
  }

  resume(): void {
    this.#controller?.resume()
  }

  abort(): void {
    this.#isAborted = true
    this.#controller?.abort(ABORTED)
  }

  onRequestStart(controller: Dispatcher.DispatchController): void {
    this.#controller = controller
    if (this.#isAborted) controller.abort(ABORTED)
  }

  onRequestUpgrade(_: unknown, _status: number, headers: IncomingHttpHeaders, socket: Duplex): void {
    this.#receiver.upgraded?.(headers, socket)
  }

  onResponseStart(_: unknown, status: number, headers: IncomingHttpHeaders): void {
    this.#mayRetry = false
    if (status >= 200) this.#receiver.head(status, headers)
  }

  onResponseData(controller: Dispatcher.DispatchController, bytes: Buffer): void {
    if (bytes.length > 0 && !this.#receiver.chunk(bytes)) controller.pause()
  }

  onResponseEnd(): void {
    this.#receiver.end()
  }

  onResponseError(_: unknown, error: Error): void {
    if (this.#isAborted) return
    // An origin may close an idle connection just as it is used again. That is no outage.
    if (this.#mayRetry && CONNECTION_DROPPED.has(systemCode(error) ?? '')) {
      this.#mayRetry = false
      this.send()
    } else {
      this.#receiver.fail(error)
    }
  }
}
