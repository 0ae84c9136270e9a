import { processSlot } from '@/lib/platform/process-slot'
import { readBody } from '@/lib/platform/request-body'
import { readStamp } from '@/lib/platform/request-stamp'
import { check, refuseUnknownSite } from '../gate'
import type { Gate } from '../model'
import { Passage } from '../passage'
import { type Answer, type Refusal, refusalAnswer } from '../refusal'
import { callOrigin } from '../relay/call-origin'
import { Delivery, type Sink } from '../relay/delivery'
import { originHeaders, publicHostOf } from '../relay/request-headers'
import { splitTarget, takeParameters } from '../request'
import { ASKED_HEADERS, CONTENT_PREFIX, headersFrom, inertHeaders } from './middleware-headers'

/** Opened by the portal's server, which also closes it. */
export const portalGate = processSlot<Gate>('gate')

/** The portal's server refuses a larger body before Next has it. */
export const MAX_CONTENT_BODY_BYTES = 1_000_000
const BUFFERED_BYTES = 64 * 1024
/** With the redirects, whose bodies Next replaces without reading or cancelling them. */
const NO_BODY_STATUSES = new Set([204, 205, 304, 301, 302, 303, 307, 308])
const HIGHEST_STATUS = 599

export function isContentTarget(target: string): boolean {
  return target.startsWith(CONTENT_PREFIX) && /^(?:[/?]|$)/.test(target.slice(CONTENT_PREFIX.length))
}

/** The gate's host inside Next: `/licensed-content/<path>`. */
export async function serveLicensedContent(gate: Gate, request: Request): Promise<Response> {
  const refuse = (refusal: Refusal): Response => responseOf(refusalAnswer(gate.config.portalUrl, refusal))
  const stamp = readStamp(request.headers)
  if (!stamp || !isContentTarget(stamp.target)) {
    return refuse({ code: 'not_found', message: `Licensed content is under ${CONTENT_PREFIX}/.` })
  }

  const { path, query: wholeQuery } = splitTarget(stamp.target.slice(CONTENT_PREFIX.length))
  const { slug, query } = takeSite(wholeQuery)
  const site = gate.directory.siteForSlug(slug)
  if (!site) return responseOf(refuseUnknownSite(gate, slug ?? CONTENT_PREFIX))
  const bytes = await readBody(request, MAX_CONTENT_BODY_BYTES).catch(() => null)
  if (!bytes) return refuse({ code: 'invalid_request', message: 'The body broke off before its end.' })
  const body = bytes.length > 0 ? bytes : null

  const { address, protocol } = stamp
  const { method } = request
  const result = await check(gate, {
    host: 'portal',
    site,
    publicHost: publicHostOf(site),
    method,
    path: path || '/',
    query,
    headers: [...request.headers].flat(),
    address,
    protocol,
    portalTarget: stamp.target,
  })
  if (!(result instanceof Passage)) return responseOf(result)
  return relay(gate, result, body, { clientLeft: request.signal, endsByClosing: stamp.httpVersion === '1.0' })
}

interface Connection {
  clientLeft: AbortSignal
  endsByClosing: boolean
}

function relay(
  gate: Gate,
  passage: Passage,
  body: Buffer | null,
  { clientLeft, endsByClosing }: Connection,
): Promise<Response> {
  const { site, method, path, query, address, headers: sent } = passage.visit.request
  const route = { publicHost: publicHostOf(site), client: { peer: address, isPeerTrusted: false } }
  const asked = sent.filter((_, index) => ASKED_HEADERS.includes(sent[index - (index % 2)] ?? ''))
  // Next drops Content-Encoding from a middleware's response and keeps the bytes, so they must be plain.
  const headers = [...originHeaders(gate, passage, route, asked), 'accept-encoding', 'identity']

  return new Promise((respond) => {
    const sink = { ...streamingSink(gate, passage, () => delivery, respond), endsByClosing }
    const delivery: Delivery = new Delivery(gate, passage, sink)
    const giveUp = (): void => {
      delivery.clientLeft()
      respond(new Response(null, { status: 499 }))
    }
    if (clientLeft.aborted) return giveUp()
    clientLeft.addEventListener('abort', giveUp, { once: true })
    const stages = { editors: gate.protocols.editorsFor(passage), mustDecode: true }
    callOrigin(gate, { site, method, target: path + query, headers, body }, delivery, stages)
  })
}

function streamingSink(
  gate: Gate,
  passage: Passage,
  delivery: () => Delivery,
  respond: (response: Response) => void,
): Omit<Sink, 'endsByClosing'> {
  let body: ReadableStreamDefaultController<Uint8Array> | null = null
  const source: UnderlyingDefaultSource<Uint8Array> = {
    start(controller) {
      body = controller
    },
    // Never from inside the origin's own callback, which undici cannot resume.
    pull: () => queueMicrotask(() => delivery().flow?.resume()),
    cancel() {
      body = null
      delivery().clientLeft()
    },
  }
  return {
    dropsBodyOf: (status) => NO_BODY_STATUSES.has(status),
    head(originStatus, fromOrigin) {
      const status = originStatus > HIGHEST_STATUS ? 502 : originStatus
      const hasBody = !NO_BODY_STATUSES.has(status) && passage.visit.request.method !== 'HEAD'
      const strategy = new ByteLengthQueuingStrategy({ highWaterMark: BUFFERED_BYTES })
      const headers = inertHeaders(fromOrigin, passage, gate.config.portalUrl)
      respond(new Response(hasBody ? new ReadableStream(source, strategy) : null, { status, headers }))
    },
    write(bytes) {
      body?.enqueue(bytes)
      return (body?.desiredSize ?? 1) > 0
    },
    end(last) {
      if (last) body?.enqueue(last)
      body?.close()
    },
    cutOff() {
      body?.error(new Error('The origin broke off its answer'))
      respond(new Response(null, { status: 502 }))
    },
    answer: (answer) => respond(responseOf(answer)),
  }
}

/** The first `site` parameter is the route's own. Any later one is the origin's. */
function takeSite(wholeQuery: string): { slug: string | null; query: string } {
  let seen = 0
  const { values, query } = takeParameters(wholeQuery, (name) => name === 'site' && seen++ === 0)
  return { slug: values[0]?.trim().toLowerCase() || null, query }
}

function responseOf({ status, headers, body }: Answer): Response {
  return new Response(NO_BODY_STATUSES.has(status) ? null : body.toString(), { status, headers: headersFrom(headers) })
}
