import type { ServerResponse } from 'node:http'

/**
 * Next breaks off a response by closing the connection, which is how an HTTP/1.0 body ends well. A reset tells the
 * client, often a proxy, that the body is not whole.
 */
export function resetIfBrokenOff(response: ServerResponse): void {
  if (response.req.httpVersion !== '1.0') return
  const destroy = response.destroy.bind(response)
  response.destroy = (error?: Error): ServerResponse => {
    response.socket?.resetAndDestroy()
    return destroy(error)
  }
}
