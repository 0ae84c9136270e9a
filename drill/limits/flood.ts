import { once } from 'node:events'
import { type ClientRequest, type IncomingMessage, type OutgoingHttpHeaders, request } from 'node:http'
import { connect, type Socket } from 'node:net'
import type { Writable } from 'node:stream'
import { setImmediate as nextTurn } from 'node:timers/promises'
import { readReply } from '@/test/http'

/** What each flood offers. */
export const FLOOD_BYTES = 1_000_000_000
const PATIENCE_MS = 60_000

export interface Told {
  /** The status and the answer, or whatever else the product said. */
  said: string
  /** Of a flood, by the time of the refusal. What the sockets' buffers took counts too. */
  takenBytes?: number
}

/** Writes `filler` until `answer` settles or the flood is spent. Gives the bytes written. */
export async function pour(stream: Writable, answer: Promise<unknown>, filler = 'x'): Promise<number> {
  const piece = Buffer.alloc(64 * 1024, filler)
  const over = new AbortController()
  void answer.catch(() => {}).then(() => over.abort())
  let bytes = 0
  while (!over.signal.aborted && !stream.destroyed && bytes < FLOOD_BYTES) {
    bytes += piece.length
    if (!stream.write(piece)) await once(stream, 'drain', { signal: over.signal }).catch(() => {})
    await nextTurn()
  }
  return bytes
}

/** Without a Content-Length among the headers, the body is chunked. */
export async function floodBody(port: number, route: string, headers: OutgoingHttpHeaders = {}): Promise<Told> {
  const [method, path] = route.split(' ')
  const signal = AbortSignal.timeout(PATIENCE_MS)
  const sending: ClientRequest = request({ host: '127.0.0.1', port, method, path, headers, signal, agent: false })
  const answer = new Promise<IncomingMessage>((resolve, reject) => sending.on('response', resolve).on('error', reject))
  try {
    const takenBytes = await pour(sending, answer)
    const { status, text } = await readReply(await answer)
    return { said: `${status} ${text}`, takenBytes }
  } finally {
    sending.destroy()
  }
}

/** A connection on which `text` has been written, and the first thing that comes back: nothing, if it is just closed. */
export function openRaw(port: number, text: string | Buffer): { socket: Socket; said: Promise<string> } {
  const socket = connect(port, '127.0.0.1').on('error', () => {})
  socket.setTimeout(PATIENCE_MS, () => socket.destroy()).write(text)
  const said = new Promise<string>((resolve) => {
    socket.once('data', (bytes) => resolve(String(bytes).replace(/^HTTP\/1\.1 (\d+).*?\r\n\r\n/s, '$1 ')))
    socket.once('close', () => resolve(''))
  })
  return { socket, said }
}

export async function floodHead(port: number, start: string, filler?: string): Promise<Told> {
  const { socket, said } = openRaw(port, start)
  const takenBytes = await pour(socket, said, filler)
  return { said: await said.finally(() => socket.destroy()), takenBytes }
}
