import type { IncomingHttpHeaders } from 'node:http'
import { isBillable, type Outcome } from '@/lib/ledger/billable'
import { systemCode } from '@/lib/platform/errors'
import { reasonOf } from '@/lib/platform/outage'
import { requestIdOf } from '@/lib/platform/request-id'
import type { Gate } from '../model'
import type { Passage } from '../passage'
import { type Answer, type Refusal, refusalAnswer, statusOf, unavailable } from '../refusal'
import type { Flow, Receiver } from './origin-call'

/** The client's side of a delivery, as each host implements it. */
export interface Sink {
  /** Called with the first byte, or the end; until then the gate can still answer in the origin's place. */
  head(status: number, headers: IncomingHttpHeaders): void
  /** False asks for no more until the host resumes the delivery. */
  write(bytes: Buffer): boolean
  end(last: Buffer | undefined): void
  /** Breaks the response off so that the client cannot take it for whole. */
  cutOff(): void
  answer(answer: Answer): void
  /** Whether this host passes on only the head of such an answer. */
  dropsBodyOf?(status: number): boolean
  /** Whether the client can only tell the body's end by the connection closing. */
  readonly endsByClosing: boolean
}

/** nginx's number for a client that left before there was an answer. */
const CLIENT_LEFT_STATUS = 499
const TIMEOUTS = new Set(['UND_ERR_HEADERS_TIMEOUT', 'UND_ERR_BODY_TIMEOUT', 'UND_ERR_CONNECT_TIMEOUT'])
const NO_BYTES = Buffer.alloc(0)

/** Carries the origin's answer to a sink, counts it, and settles the passage before the last byte leaves. */
export class Delivery implements Receiver {
  flow: Flow | null = null

  readonly #gate: Gate
  readonly #passage: Passage
  readonly #sink: Sink
  #status = CLIENT_LEFT_STATUS
  #unsentHeaders: IncomingHttpHeaders | null = null
  #hasSentHead = false
  #declaredBytes = Number.NaN
  #bytes = 0
  /** For a client that would otherwise have the whole body before the origin has said that it is whole. */
  #heldBack: Buffer | null = null
  #isSettled = false

  constructor(gate: Gate, passage: Passage, sink: Sink) {
    this.#gate = gate
    this.#passage = passage
    this.#sink = sink
  }

  head(status: number, headers: IncomingHttpHeaders): void {
    if (this.#passage.verdict.reservation) {
      for (const name in headers) if (this.#gate.protocols.ownHeaders.has(name)) headers[name] = undefined
    }
    this.#status = status
    this.#unsentHeaders = headers
    this.#declaredBytes = Number(headers['content-length'])
    // These have no body, whatever length they declare.
    const hasNoBody = status === 204 || status === 304 || this.#passage.visit.request.method === 'HEAD'
    if (hasNoBody || this.#sink.dropsBodyOf?.(status)) {
      this.#complete(undefined)
    } else if (String(headers['content-type']).startsWith('text/event-stream')) {
      this.#sendHead()
      this.#sink.write(NO_BYTES)
    } else if (this.#sink.endsByClosing && this.#passage.verdict.reservation && Number.isNaN(this.#declaredBytes)) {
      this.#heldBack = NO_BYTES
    }
  }

  chunk(bytes: Buffer): boolean {
    if (this.#isSettled) {
      // Nobody wants this body. A short one has ended by then, and leaves its connection fit for another request.
      queueMicrotask(() => this.flow?.abort())
      return true
    }
    this.#bytes += bytes.length
    this.#passage.content?.update(bytes)
    if (this.#bytes === this.#declaredBytes) {
      this.#complete(bytes)
      return true
    }
    this.#sendHead()
    if (!this.#heldBack) return this.#sink.write(bytes)
    const ready = Buffer.concat([this.#heldBack, bytes.subarray(0, -1)])
    this.#heldBack = bytes.subarray(-1)
    return this.#sink.write(ready)
  }

  end(): void {
    this.#complete(this.#heldBack ?? undefined)
  }

  fail(error: Error): void {
    if (this.#isSettled) return
    noteOriginFailure(this.#gate, this.#passage, error)
    const refusal: Refusal = TIMEOUTS.has(systemCode(error) ?? '')
      ? { code: 'origin_unavailable', status: 504, message: "The site's own server took too long to answer." }
      : { code: 'origin_unavailable', status: 502, message: "The site's own server did not answer." }
    if (!this.#hasSentHead) this.#status = statusOf(refusal)
    this.#settle('origin_failed', () => this.#giveUp(refusal))
  }

  /** In place of `head`, once the origin's answer has shown that the request cannot be served. */
  refuse(refusal: Refusal): void {
    if (this.#isSettled) return
    const passage = this.#passage
    passage.verdict = { ...passage.verdict, decision: 'refused', reason: refusal.code }
    this.#status = statusOf(refusal)
    const headers = [...(refusal.headers ?? []), ...(passage.verdict.reservation?.headers ?? [])]
    this.#settle('complete', () => this.#giveUp({ ...refusal, headers }))
  }

  /** The host calls this when the connection closes. It does nothing once the delivery has ended. */
  clientLeft(): void {
    if (this.#isSettled) return
    this.flow?.abort()
    if (!this.#hasSentHead) this.#status = CLIENT_LEFT_STATUS
    this.#settle('client_left', () => {})
  }

  /** The connection now carries another protocol, which is not metered. */
  switchedProtocols(): void {
    this.#status = 101
    this.#settle('complete', () => {})
  }

  #complete(last: Buffer | undefined): void {
    this.#settle('complete', (isRecorded) => {
      if (!isRecorded) return this.#giveUp(unavailable('The request could not be metered, so it was not served.'))
      try {
        this.#sendHead()
        this.#sink.end(last)
      } catch (error) {
        noteOriginFailure(this.#gate, this.#passage, error)
        this.#sink.cutOff()
      }
    })
  }

  #settle(ending: Outcome['ending'], proceed: (isRecorded: boolean) => void): void {
    if (this.#isSettled) return
    this.#isSettled = true
    this.#passage.settle({ status: this.#status, bytes: this.#bytes, ending }, proceed)
  }

  #sendHead(): void {
    if (!this.#unsentHeaders) return
    const headers = this.#unsentHeaders
    this.#unsentHeaders = null
    this.#hasSentHead = true
    const [passage, status] = [this.#passage, this.#status]
    const outcome = { status, bytes: this.#bytes, ending: 'complete' } as const
    const isBilled = passage.verdict.reservation !== undefined && isBillable(passage.visit.request.method, outcome)
    passage.headers.push(...this.#gate.protocols.responseHeaders(passage, { status, headers, isBilled }))
    this.#sink.head(status, headers)
  }

  #giveUp(refusal: Refusal): void {
    if (this.#hasSentHead) return this.#sink.cutOff()
    const { config, protocols } = this.#gate
    this.#sink.answer(refusalAnswer(config.portalUrl, refusal, protocols.refusalHeaders(refusal, this.#passage.visit)))
  }
}

const LOG_PAUSE_MS = 10_000
const loggedAtMs = new WeakMap<object, number>()

/** At most one line for a site in ten seconds: a dead origin fails every request. */
function noteOriginFailure({ config, log, now }: Gate, { visit }: Passage, error: unknown): void {
  const { site, source } = visit.request
  if (now() - (loggedAtMs.get(site) ?? 0) < LOG_PAUSE_MS) return
  loggedAtMs.set(site, now())
  log.warn(
    { site: site.slug, reason: reasonOf(error), ...(source && { request_id: requestIdOf(source, config) }) },
    'the origin failed to deliver',
  )
}
