import { type IncomingMessage, type Server, ServerResponse } from 'node:http'
import type { Socket } from 'node:net'
import { pipeline } from 'node:stream'
import type { Passage } from '../passage'
import type { Delivery } from '../relay/delivery'
import type { Receiver } from '../relay/origin-call'
import { relayedHeaders } from './gateway-headers'

/** A connection that Node has stopped reading as HTTP, and what it had read past the request's head. */
export interface Handshake {
  socket: Socket
  readAhead: Buffer
}

/** For the answers to a handshake that are not an upgrade. The connection closes after one. */
export function responseOn(request: IncomingMessage, socket: Socket): ServerResponse {
  const response = new ServerResponse(request)
  response.shouldKeepAlive = false
  response.assignSocket(socket)
  response.on('finish', () => socket.destroySoon())
  socket.on('drain', () => response.emit('drain'))
  // Node no longer watches this connection for a client that leaves or falls silent.
  socket.on('end', hangUp).on('timeout', hangUp)
  return response
}

function hangUp(this: Socket): void {
  this.destroy()
}

/** Hands the request back to the server without its Upgrade header, as when a client merely offers h2c. */
export function declineUpgrade(server: Server, request: IncomingMessage, { socket, readAhead }: Handshake): void {
  const lines = linesOf(request.rawHeaders).filter((line) => !/^upgrade:/i.test(line))
  const head = [`${request.method} ${request.url} HTTP/${request.httpVersion}`, ...lines, '', ''].join('\r\n')
  socket.unshift(Buffer.concat([Buffer.from(head, 'latin1'), readAhead]))
  server.emit('connection', socket)
}

/** `delivery`, able also to join the two connections if the origin agrees to the upgrade. */
export function withTunnel(delivery: Delivery, handshake: Handshake, passage: Passage, publicHost: string): Receiver {
  const { socket, readAhead } = handshake
  return {
    head: (status, headers) => delivery.head(status, headers),
    chunk: (bytes) => delivery.chunk(bytes),
    end: () => delivery.end(),
    fail: (error) => delivery.fail(error),
    upgraded(headers, origin) {
      delivery.switchedProtocols()
      const lines = linesOf([
        ...relayedHeaders(headers, passage, publicHost),
        'connection',
        'upgrade',
        'upgrade',
        'websocket',
      ])
      socket.write(['HTTP/1.1 101 Switching Protocols', ...lines, '', ''].join('\r\n'), 'latin1')
      socket.unshift(readAhead)
      // From here on the client's end is the origin's to hear, after the bytes before it.
      socket.off('end', hangUp)
      // Its listeners and the server's are more than the ten at which Node warns of a leak.
      socket.setMaxListeners(20)
      pipeline(socket, origin, socket, () => {
        origin.destroy()
        socket.destroySoon()
      })
    },
  }
}

function linesOf(headers: readonly string[]): string[] {
  return headers.flatMap((name, index) => (index % 2 === 0 ? [`${name}: ${headers[index + 1]}`] : []))
}
