import type { IncomingMessage, Server, ServerResponse } from 'node:http'
import type { Socket } from 'node:net'
import { inRanges } from '@/lib/platform/addresses'
import { drainerOf } from '@/lib/platform/drain'
import { requestIdOf } from '@/lib/platform/request-id'
import type { Gate } from '../model'
import { refusalAnswer } from '../refusal'
import { type ConnectionLimits, createLimitedServer, faultInHead } from './connections'
import { type Gateway, hasBody, type Scrape, send, serve } from './gateway-request'
import { declineUpgrade, type Handshake, responseOn } from './gateway-websocket'

export interface GatewayServer {
  /** Not yet listening. */
  server: Server
  /** Takes no more connections, and waits up to `limitMs` for the requests in progress. */
  drain: (limitMs: number) => Promise<void>
}

/** The gate's host for a whole site: a reverse proxy. */
export function createGateway(gate: Gate, scrape?: Scrape, limits?: ConnectionLimits): GatewayServer {
  const gateway: Gateway = { gate, isTrustedProxy: inRanges(gate.config.trustedProxies), isDraining: false, scrape }
  const webSockets = new Set<Socket>()

  function handle(request: IncomingMessage, response: ServerResponse, handshake?: Handshake): void {
    if (gateway.isDraining) response.shouldKeepAlive = false
    serve(gateway, request, response, handshake).catch((error: unknown) => {
      gate.log.error({ err: error, request_id: requestIdOf(request, gate.config) }, 'a request failed in the gateway')
      if (response.headersSent) response.destroy()
      else
        send(gate, response, refusalAnswer(gate.config.portalUrl, { code: 'internal', message: 'The gateway failed.' }))
    })
  }

  const server = createLimitedServer(gate.config, handle, limits)
  server.on('upgrade', (request: IncomingMessage, socket: Socket, readAhead: Buffer) => {
    const handshake = { socket, readAhead }
    const isWebSocket = request.headers.upgrade?.toLowerCase() === 'websocket' && request.method === 'GET'
    try {
      if (!isWebSocket || hasBody(request) || faultInHead(request)) return declineUpgrade(server, request, handshake)
      webSockets.add(socket)
      socket.on('error', () => socket.destroy()).on('close', () => webSockets.delete(socket))
      handle(request, responseOn(request, socket), handshake)
    } catch {
      // It was pipelined behind a response that still has the socket.
      socket.destroy()
    }
  })

  const drainServer = drainerOf(server)
  async function drain(limitMs: number): Promise<void> {
    gateway.isDraining = true
    for (const socket of webSockets) socket.destroySoon()
    await drainServer(limitMs)
  }

  return { server, drain }
}
