import { once } from 'node:events'
import { createServer, type ServerResponse } from 'node:http'
import type { AddressInfo } from 'node:net'
import { setTimeout as sleep } from 'node:timers/promises'

export const PAGE = `<!doctype html><title>Tides</title>${'<p>High water at noon.</p>'.repeat(80)}`
const TRICKLE_PIECES = 20
const TRICKLE_PAUSE_MS = 50

export type Manner = 'sound' | 'hangs' | 'resets' | 'trickles'

/** The publisher's site. It keeps a record of its own, of the paths that it sent whole. */
export class Origin {
  /** How it treats every other request. */
  manner: Manner = 'sound'
  readonly delivered = new Set<string>()
  readonly spoiled = new Set<string>()
  readonly #server = createServer((request, response) => void this.#answer(request.url ?? '', response))
  #requests = 0

  async start(): Promise<string> {
    this.#server.keepAliveTimeout = 0
    await once(this.#server.listen(0, '127.0.0.1'), 'listening')
    return `http://127.0.0.1:${(this.#server.address() as AddressInfo).port}`
  }

  close(): void {
    this.#server.close().closeAllConnections()
  }

  async #answer(path: string, response: ServerResponse): Promise<void> {
    const place = this.#requests++
    // The gateway tries again after a reset, and meets the same.
    const manner = place % 2 === 0 || this.spoiled.has(path) ? this.manner : 'sound'
    response.setHeader('content-type', 'text/html')
    // The rest are chunked. The gateway finds the two kinds' last bytes in different ways.
    if (place % 3 > 0) response.setHeader('content-length', PAGE.length)

    if (manner === 'hangs' || manner === 'resets') {
      this.spoiled.add(path)
      if (manner === 'resets') await breakOff(response, place)
      return
    }
    const pieces = manner === 'trickles' ? TRICKLE_PIECES : place % 5 === 0 ? 2 : 1
    const pieceLength = Math.ceil(PAGE.length / pieces)
    for (let piece = 0; piece < pieces - 1; piece += 1) {
      response.write(PAGE.slice(piece * pieceLength, (piece + 1) * pieceLength))
      await sleep(TRICKLE_PAUSE_MS)
    }
    if (!response.destroyed) this.delivered.add(path)
    response.end(PAGE.slice((pieces - 1) * pieceLength))
  }
}

/** Before the head, in the middle of the body, or one byte short of its end; with a reset, or a plain close. */
async function breakOff(response: ServerResponse, place: number): Promise<void> {
  const sentLength = [0, 0, 500, 500, PAGE.length - 1][place % 5]
  if (sentLength) response.write(PAGE.slice(0, sentLength))
  await sleep(20)
  if (place % 4 === 0) response.socket?.destroy()
  else response.socket?.resetAndDestroy()
}
