import { createServer, type IncomingMessage, type RequestListener, type Server, STATUS_CODES } from 'node:http'
import type { Socket } from 'node:net'
import { HOUR_MS, MINUTE_MS, SECOND_MS } from '@/lib/platform/clock'
import { systemCode } from '@/lib/platform/errors'
import { newId } from '@/lib/platform/ids'
import { REQUEST_ID_HEADER, requestIdOf } from '@/lib/platform/request-id'
import type { Gate } from '../model'
import { type Refusal, refusalAnswer, unavailable } from '../refusal'
import { inTurn } from './pipelining'

/** Of the gateway and the portal alike. */
export const CONNECTION_LIMITS = {
  /** The request line and the headers. */
  headBytes: 64 * 1024,
  /** Node would drop those after the thousandth without a word, and a proxy's X-Forwarded-For comes last. */
  headers: 500,
  headMs: MINUTE_MS,
  requestMs: HOUR_MS,
  /** Longer than load balancers keep an idle connection, so that they are the ones to close it. */
  idleMs: 75 * SECOND_MS,
  /** With no byte moving either way. Longer than a site may give its origin to answer. */
  silenceMs: 15 * MINUTE_MS,
}
export type ConnectionLimits = typeof CONNECTION_LIMITS

/** Closing on unread bytes resets the connection, and the client may lose the answer with it. */
const LINGER_MS = 2 * SECOND_MS
/** So that a server full of busy connections refuses the next one cheaply. */
const MAX_EXAMINED = 100

/** Node's own mark for the response that has the connection. */
type HttpSocket = Socket & { _httpMessage?: { headersSent: boolean } | null }

/**
 * A server that bounds its connections, and refuses in our own format what Node would with an empty answer.
 * `serve` must send the 100 Continue to a client that waits for one.
 */
export function createLimitedServer(
  config: Gate['config'],
  serve: RequestListener,
  limits = CONNECTION_LIMITS,
): Server {
  const { portalUrl, maxConnections } = config
  const refuse = (refusal: Refusal): RequestListener => {
    const { status, headers, body } = refusalAnswer(portalUrl, refusal, ['connection', 'close'])
    return (request, response) =>
      void response.writeHead(status, [...headers, REQUEST_ID_HEADER, requestIdOf(request, config)]).end(body)
  }
  const take: RequestListener = (request, response) => {
    const fault = faultInHead(request)
    if (fault) refuse(fault)(request, response)
    else inTurn(response, config, () => serve(request, response))
  }
  const options = {
    maxHeaderSize: limits.headBytes,
    headersTimeout: limits.headMs,
    requestTimeout: limits.requestMs,
    keepAliveTimeout: limits.idleMs,
    connectionsCheckingInterval: Math.ceil(limits.headMs / 10),
    requireHostHeader: false,
  }
  const server = createServer(options, take).setTimeout(limits.silenceMs)
  server.on('checkContinue', take)
  server.on(
    'checkExpectation',
    refuse({ code: 'invalid_request', status: 417, message: 'Expect can only be 100-continue.' }),
  )
  server.on('clientError', (error, socket: Socket) => {
    const refusal = refusalFor(systemCode(error) ?? '', limits)
    if (refusal) refuseConnection(socket, portalUrl, refusal)
    else socket.destroy()
  })
  limitConnections(server, portalUrl, maxConnections)
  return server
}

export function faultInHead({ rawHeaders, headers, httpVersion }: IncomingMessage): Refusal | null {
  if (rawHeaders.length > 2 * CONNECTION_LIMITS.headers) {
    return { code: 'headers_too_large', message: `A request can have at most ${CONNECTION_LIMITS.headers} headers.` }
  }
  if (headers.host !== undefined || httpVersion !== '1.1') return null
  return { code: 'invalid_request', message: 'The Host header is missing.' }
}

/** Null for a fault of the connection itself, which nobody is left to hear of. */
function refusalFor(code: string, { headBytes, headMs, requestMs }: ConnectionLimits): Refusal | null {
  if (code === 'HPE_HEADER_OVERFLOW') {
    return { code: 'headers_too_large', message: `The URL and the headers can be at most ${headBytes} bytes together.` }
  }
  if (code === 'ERR_HTTP_REQUEST_TIMEOUT') {
    const message = `Send the headers within ${headMs / SECOND_MS} seconds, and all of a request within ${requestMs / SECOND_MS}.`
    return { code: 'request_timeout', message }
  }
  if (code === 'HPE_CHUNK_EXTENSIONS_OVERFLOW') {
    return { code: 'too_large', message: "A chunk's extensions can be at most 16384 bytes." }
  }
  if (!code.startsWith('HPE_')) return null
  const fault = code.slice('HPE_'.length).toLowerCase().replaceAll('_', ' ')
  return { code: 'invalid_request', message: `The request is not valid HTTP/1.1: ${fault}.` }
}

/** Answers on the bare connection, unless an answer has begun there, and closes it. */
export function refuseConnection(socket: HttpSocket, portalUrl: string, refusal: Refusal): void {
  const response = socket._httpMessage
  if (!socket.writable || response?.headersSent) return void socket.destroy()
  socket.end(
    onTheWire(portalUrl, { ...refusal, headers: [...(refusal.headers ?? []), REQUEST_ID_HEADER, newId('req')] }),
  )
  // Whatever serves the request must hear at once that its answer cannot leave, or it would be billed.
  if (response) return void socket.destroy()
  socket.pause()
  setTimeout(() => socket.destroy(), LINGER_MS).unref()
}

function onTheWire(portalUrl: string, refusal: Refusal): string {
  const { status, headers, body } = refusalAnswer(portalUrl, refusal, ['connection', 'close'])
  const lines = headers.map((text, index) => (index % 2 === 0 ? `${text}: ` : `${text}\r\n`))
  return `HTTP/1.1 ${status} ${STATUS_CODES[status]}\r\n${lines.join('')}\r\n${body.toString()}`
}

/** Not Node's `maxConnections`, under which those who open connections and say nothing would keep everyone else out. */
function limitConnections(server: Server, portalUrl: string, most: number): void {
  const open = new Set<HttpSocket>()
  const full = onTheWire(portalUrl, unavailable(`The server has ${most} connections, which is all that it takes.`))
  function forget(this: Socket): void {
    open.delete(this)
  }

  function takeIdle(): Socket | undefined {
    let examined = 0
    for (const socket of open) {
      if (examined++ === MAX_EXAMINED) break
      open.delete(socket)
      if (!socket._httpMessage) return socket
      open.add(socket)
    }
    return undefined
  }

  server.on('connection', (socket: Socket) => {
    // A declined upgrade comes a second time.
    if (open.has(socket)) return
    if (open.size >= most) {
      const idle = takeIdle()
      if (!idle) return void socket.end(full).destroy()
      idle.destroy()
    }
    open.add(socket.on('close', forget))
  })
}
