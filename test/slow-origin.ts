import { createServer, type ServerResponse } from 'node:http'
import type { AddressInfo } from 'node:net'
import { listen } from '@/lib/runtime/ports'

export interface SlowOrigin {
  url: string
  /** Responses to /slow that have begun. The test ends them. */
  held: ServerResponse[]
  close(): Promise<void>
}

/** Answers at once with "page", except at /slow. */
export async function startSlowOrigin(): Promise<SlowOrigin> {
  const held: ServerResponse[] = []
  const server = createServer((request, response) => {
    if (request.url !== '/slow') return response.end('page')
    response.write('begun, ')
    return held.push(response)
  })
  await listen(server, '127.0.0.1', 0, 'a port')
  return {
    url: `http://127.0.0.1:${(server.address() as AddressInfo).port}`,
    held,
    async close() {
      server.close().closeAllConnections()
    },
  }
}
