import { once } from 'node:events'
import { connect, type Socket } from 'node:net'
import { setTimeout as sleep } from 'node:timers/promises'
import { PERSON_HEADERS, withKey } from './contenders'
import type { Install } from './install'
import { type Ask, requestText } from './load'
import { median, printTable, type Result } from './report'
import { PAGE_BYTES, type Rig } from './rig'

const PER_SECOND = 500
const ROUND_SECONDS = 4
const MAX_ADDED_MS = 3
/** Enough that no request waits for another's answer, which would hide a pause. */
const CONNECTIONS = 64

async function timeOne(socket: Socket, text: string): Promise<number> {
  const sentAtMs = performance.now()
  socket.write(text)
  let left = Number.NaN
  while (left !== 0) {
    const [bytes] = (await once(socket, 'data', { signal: AbortSignal.timeout(10_000) })) as [Buffer]
    if (Number.isNaN(left) && bytes.toString('latin1', 9, 12) !== '200')
      throw new Error(bytes.toString('latin1', 0, 500))
    left = (Number.isNaN(left) ? bytes.indexOf('\r\n\r\n') + 4 + PAGE_BYTES : left) - bytes.length
  }
  return performance.now() - sentAtMs
}

/** Sends by the clock, whether or not earlier answers have come. Gives the times to the last byte, shortest first. */
async function timeRound(port: number, ask: Ask): Promise<number[]> {
  const open = (): Socket => connect({ port, host: '127.0.0.1', noDelay: true })
  const idle = Array.from({ length: CONNECTIONS }, open)
  await Promise.all(idle.map((socket) => once(socket, 'connect')))
  const [text, startMs] = [requestText(ask), performance.now() + 100]
  const timings: Promise<number>[] = []
  for (let sent = 0; sent < PER_SECOND * ROUND_SECONDS; sent += 1) {
    const waitMs = startMs + (sent * 1000) / PER_SECOND - performance.now()
    if (waitMs > 0) await sleep(waitMs)
    const socket = idle.shift() ?? open()
    timings.push(timeOne(socket, text).finally(() => idle.push(socket)))
  }
  const times = await Promise.all(timings)
  for (const socket of idle) socket.destroy()
  return times.toSorted((one, other) => one - other)
}

export async function measureLatency(rig: Rig, { gateway, lab }: Install, rounds: number): Promise<Result[]> {
  const way = (name: string, port: number, ask: Ask) => ({ name, port, ask, p50: [] as number[], p99: [] as number[] })
  const direct = way('Straight to nginx', rig.origin.port, withKey(lab.key.secret))
  const gated = [
    way('A licensed request', gateway.port, direct.ask),
    way("A person's request", gateway.port, { headers: PERSON_HEADERS }),
  ]
  console.error('Timing requests')
  for (let round = 0; round <= rounds; round += 1) {
    for (const { port, ask, p50, p99 } of [direct, ...gated]) {
      const times = await timeRound(port, ask)
      if (round === 0) continue
      p50.push(median(times))
      p99.push(times[Math.floor(times.length * 0.99)] ?? Number.NaN)
    }
  }
  printTable(
    [`At ${PER_SECOND} a second`, 'p50 ms', 'p99 ms', 'p99 of the worst round'],
    [direct, ...gated].map(({ name, p50, p99 }) => [
      name,
      ...[median(p50), median(p99), Math.max(...p99)].map((ms) => ms.toFixed(2)),
    ]),
  )
  return gated.map(({ name, p99 }) => {
    const addedMs = median(p99) - median(direct.p99)
    const [measured, target] = [`${addedMs.toFixed(2)} ms`, `under ${MAX_ADDED_MS} ms`]
    return { work: `${name}: added at p99`, measured, target, isMet: addedMs < MAX_ADDED_MS }
  })
}
