import { once } from 'node:events'
import type { Server } from 'node:http'
import { Server as Listener, type Socket } from 'node:net'
import { setImmediate as nextTurn, setTimeout as sleep } from 'node:timers/promises'

/** A client that has been silent for this long is unlikely to send a request just as its connection closes. */
const QUIET_MS = 1000
const LOOK_PAUSE_MS = 20
/** As many connections as the kernel keeps waiting. Node accepts one in each turn of its loop. */
const MAX_ACCEPTING_TURNS = 4096

/**
 * Call before the server listens. Gives the way to take no more connections, and wait up to `limitMs` for the requests
 * in progress. Meanwhile the server must answer with `Connection: close`, so that busy clients end their connections.
 */
export function drainerOf(server: Server): (limitMs: number) => Promise<void> {
  const sockets = new Set<Socket>()
  let accepted = 0
  server.on('connection', (socket: Socket) => {
    // One whose upgrade was declined comes again.
    if (sockets.has(socket)) return
    accepted += 1
    sockets.add(socket.once('close', () => sockets.delete(socket)))
  })

  /** Closing the listener resets the connections that wait in the kernel, whose clients have sent their requests. */
  async function acceptWaiting(deadlineMs: number): Promise<void> {
    await nextTurn()
    for (let turn = 0, before = -1; accepted > before && turn < MAX_ACCEPTING_TURNS; turn += 1) {
      if (performance.now() > deadlineMs) return
      before = accepted
      await nextTurn()
    }
  }

  return async (limitMs) => {
    const deadlineMs = performance.now() + limitMs
    await acceptWaiting(deadlineMs)
    const closed = once(server, 'close')
    // HTTP's own `close` would end the idle connections at once, with any request that is on its way.
    Listener.prototype.close.call(server)

    let last = { bytes: -1, atMs: 0 }
    while (sockets.size > 0 && performance.now() < deadlineMs) {
      const [open, atMs] = [[...sockets], performance.now()]
      // After the clock is read, so that a request that came while this process was kept waiting is seen.
      await nextTurn()
      const bytes = open.reduce((sum, socket) => sum + socket.bytesRead + socket.bytesWritten, 0)
      // Node calls a connection idle once its response has ended, even if a slow client has yet to get the end.
      if (bytes !== last.bytes || open.some((socket) => socket.writableLength > 0)) last = { bytes, atMs }
      if (atMs - last.atMs >= QUIET_MS) {
        server.closeIdleConnections()
        for (const socket of open) if (socket.bytesRead === 0) socket.destroy()
      }
      await Promise.race([closed, sleep(LOOK_PAUSE_MS)])
    }
    server.close()
  }
}
