import type { IncomingMessage, ServerResponse } from 'node:http'
import { PassThrough, type Readable } from 'node:stream'
import type { AddressTest } from '@/lib/platform/addresses'
import { readClient } from '@/lib/platform/client-address'
import { REQUEST_ID_HEADER, requestIdOf } from '@/lib/platform/request-id'
import { check, refuseUnknownSite } from '../gate'
import type { Gate } from '../model'
import { Passage } from '../passage'
import { type Answer, jsonAnswer, type Refusal, refusalAnswer, unavailable } from '../refusal'
import { callOrigin } from '../relay/call-origin'
import { Delivery, type Sink } from '../relay/delivery'
import { OriginCall } from '../relay/origin-call'
import { loopMark, originHeaders, publicHostOf, type Route } from '../relay/request-headers'
import { type GateRequest, splitTarget } from '../request'
import { countForwarding } from '../traffic/forwarding'
import { AUTH_PATH, answerProxy, REFUSAL_PATH } from './forward-auth'
import { relayedHeaders } from './gateway-headers'
import { type Handshake, withTunnel } from './gateway-websocket'
import { hostnameOf } from './host-header'
import { witness } from './witness'

export interface Gateway {
  gate: Gate
  isTrustedProxy: AddressTest
  isDraining: boolean
  scrape: Scrape | undefined
}

/** Answers a request for the metrics, or refuses it. */
export type Scrape = (request: IncomingMessage) => Promise<Answer>

const RESERVED_PREFIX = '/.wayleave/'
const METRICS_PATH = `${RESERVED_PREFIX}metrics`
const ABSOLUTE_TARGET = /^https?:\/\/([^/?#]*)\/?(.*)$/i

/** `handshake` is given when the request asks for a WebSocket. */
export async function serve(
  gateway: Gateway,
  request: IncomingMessage,
  response: ServerResponse,
  handshake?: Handshake,
): Promise<void> {
  const { gate } = gateway
  const refuse = (refusal: Refusal): void => send(gate, response, refusalAnswer(gate.config.portalUrl, refusal))

  const { publicHost, target } = readTarget(request)
  const { path, query } = splitTarget(target)
  const client = readClient(request, gateway.isTrustedProxy)
  if (path === AUTH_PATH || path === REFUSAL_PATH) {
    const answer = await answerProxy(gate, request, client, path)
    return answer ? send(gate, response, answer) : void response.destroy()
  }
  if (path === METRICS_PATH && gateway.scrape) return send(gate, response, await gateway.scrape(request))
  if (path.startsWith(RESERVED_PREFIX)) return send(gate, response, reservedAnswer(gateway, path))
  countForwarding(request, client)
  const hostname = hostnameOf(publicHost)
  if (hostname === undefined || !path.startsWith('/')) {
    return refuse({ code: 'invalid_request', message: 'The Host header or the path is malformed.' })
  }
  const site = gate.directory.siteForHost(hostname)
  if (!site) return send(gate, response, refuseUnknownSite(gate, hostname))
  if (request.headers['cdn-loop']?.includes(loopMark(gate))) {
    return refuse({ code: 'origin_unavailable', message: "The site's origin leads back to this gateway." })
  }

  const { address, protocol } = client
  const { method = 'GET', rawHeaders: headers } = request
  // HTTP/1.0 needs no Host.
  const route = { client, publicHost: publicHost || publicHostOf(site) }
  const asked: GateRequest = {
    host: 'gateway',
    site,
    publicHost: route.publicHost,
    method,
    path,
    query,
    headers,
    address,
    protocol,
    source: request,
  }
  const result = await witness(gate, asked, client, check)
  if (result instanceof Passage) relay(gateway, result, route, request, response, handshake)
  else send(gate, response, result)
}

function relay(
  gateway: Gateway,
  passage: Passage,
  route: Route,
  request: IncomingMessage,
  response: ServerResponse,
  handshake: Handshake | undefined,
): void {
  const { gate } = gateway
  const delivery = new Delivery(gate, passage, sinkFor(gateway, passage, route, response))
  const clientLeft = (): void => delivery.clientLeft()
  if (!request.socket.writable) return clientLeft()
  response.on('close', clientLeft)

  const { site, method, path, query } = passage.visit.request
  const headers = originHeaders(gate, passage, route)
  const asked = { site, method, target: path + query, headers, body: bodyOf(request, response) }
  const editors = gate.protocols.editorsFor(passage)
  response.on('drain', () => delivery.flow?.resume())
  // A tunnel could carry any amount unmetered and unedited.
  if (!handshake || passage.visit.hasCredential || editors.length > 0) {
    return callOrigin(gate, asked, delivery, { editors, mustDecode: false })
  }
  const tunnel = withTunnel(delivery, handshake, passage, route.publicHost)
  const call = new OriginCall(gate.outbound.origins, { ...asked, upgrade: 'websocket' }, tunnel)
  delivery.flow = call
  call.send()
}

function sinkFor(gateway: Gateway, passage: Passage, { publicHost }: Route, response: ServerResponse): Sink {
  return {
    endsByClosing: response.req.httpVersion === '1.0',
    head(status, headers) {
      if (gateway.isDraining) response.shouldKeepAlive = false
      response.writeHead(status, relayedHeaders(headers, passage, publicHost))
    },
    write: (bytes) => response.write(bytes),
    end: (last) => void response.end(last),
    cutOff() {
      // A reset, because a plain close is how an HTTP/1.0 body ends well.
      if (response.req.httpVersion === '1.0') response.socket?.resetAndDestroy()
      else response.destroy()
    },
    answer: (answer) => send(gateway.gate, response, answer),
  }
}

export function hasBody({ headers }: IncomingMessage): boolean {
  return headers['transfer-encoding'] !== undefined || Number(headers['content-length']) > 0
}

function bodyOf(request: IncomingMessage, response: ServerResponse): Readable | null {
  if (!hasBody(request)) return null
  // Only now, so that a client that is refused is spared the upload.
  if (request.headers.expect && request.httpVersion !== '1.0') response.writeContinue()
  // undici destroys the body when the origin answers early. The request itself must live to carry that answer.
  const body = request.pipe(new PassThrough())
  // It does not if it never reached the origin, and a client may read no answer until its upload has been taken.
  response.once('close', () => body.destroy())
  return body.on('error', () => {}).on('close', () => request.resume())
}

/** A target in absolute form names its own host, which beats the header (RFC 9112, section 3.2.2). */
function readTarget({ url = '', headers }: IncomingMessage): { publicHost: string; target: string } {
  const absolute = url.startsWith('/') ? null : ABSOLUTE_TARGET.exec(url)
  const publicHost = (absolute?.[1] ?? headers.host ?? '').toLowerCase()
  return { publicHost, target: absolute ? `/${absolute[2]}` : url }
}

function reservedAnswer({ gate, isDraining }: Gateway, path: string): Answer {
  const { portalUrl } = gate.config
  if (path === `${RESERVED_PREFIX}healthz`) return jsonAnswer(200, { status: 'ok' })
  if (path !== `${RESERVED_PREFIX}readyz`) {
    return refusalAnswer(portalUrl, { code: 'not_found', message: `${RESERVED_PREFIX} is reserved for the gateway.` })
  }
  // Ready means that people can read. It must not depend on the stores, or their outage would take the site down.
  if (gate.directory.installId && !isDraining) return jsonAnswer(200, { status: 'ready' })
  return refusalAnswer(portalUrl, unavailable(isDraining ? 'Shutting down.' : 'The sites have not been loaded yet.'))
}

/** An answer of the gate's own. Only these name the request's id: a relayed one keeps the origin's headers. */
export function send(
  { config }: Pick<Gate, 'config'>,
  response: ServerResponse,
  { status, headers, body }: Answer,
): void {
  response.writeHead(status, [...headers, REQUEST_ID_HEADER, requestIdOf(response.req, config)]).end(body)
}
