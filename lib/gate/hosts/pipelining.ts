import type { ServerResponse } from 'node:http'
import type { Socket } from 'node:net'
import { REQUEST_ID_HEADER, requestIdOf } from '@/lib/platform/request-id'
import type { Gate } from '../model'
import { refusalAnswer } from '../refusal'

const MAX_WAITING = 100
const waitingOn = new WeakMap<Socket, number>()

/**
 * Node hands over pipelined requests at once, keeps their answers in memory, and tells none of them if the connection
 * closes. An answer could then be billed and never leave, so a request is served only once the connection is its own.
 */
export function inTurn(response: ServerResponse, config: Gate['config'], serve: () => void): void {
  if (response.socket) return serve()
  const { socket } = response.req
  const waiting = waitingOn.get(socket) ?? 0
  if (waiting >= MAX_WAITING) {
    // Node stops reading a connection on which answers pile up, but not one on which only requests do.
    const message = `At most ${MAX_WAITING} requests may wait on one connection.`
    const { status, headers, body } = refusalAnswer(config.portalUrl, {
      code: 'rate_limited',
      message,
      retryAfterSeconds: 1,
    })
    return void response.writeHead(status, [...headers, REQUEST_ID_HEADER, requestIdOf(response.req, config)]).end(body)
  }
  waitingOn.set(socket, waiting + 1)
  response.once('socket', () => {
    waitingOn.set(socket, (waitingOn.get(socket) ?? 1) - 1)
    // Node is still in the middle of handing the connection over.
    queueMicrotask(serve)
  })
}
