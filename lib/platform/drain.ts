import type { Server } from 'node:http'
import { waitAtMost } from './repeat'

/** Takes no more connections, and waits up to `limitMs` for the requests in progress. */
export async function drainServer(server: Server, limitMs: number): Promise<void> {
  const closed = new Promise((resolve) => server.close(resolve))
  // Connections whose response began before the drain go idle when it ends.
  const sweeper = setInterval(() => server.closeIdleConnections(), 50)
  await waitAtMost(limitMs, closed)
  clearInterval(sweeper)
}
