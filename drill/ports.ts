import { randomInt } from 'node:crypto'
import { requireFreePort } from '@/lib/runtime/ports'
import { waitFor } from '@/test/wait'

const FIRST_PORT = 20_000
/** Where the ports begin that Linux hands out unasked. */
const END_PORT = 32_768
const taken = new Set<number>()

/** A free port that no other program is handed while its own process lies killed. */
export function lastingPort(): Promise<number> {
  return waitFor('a free port', () => {
    const port = randomInt(FIRST_PORT, END_PORT)
    if (taken.has(port)) return null
    taken.add(port)
    return requireFreePort('127.0.0.1', port, 'PORT').then(
      () => port,
      () => null,
    )
  })
}
