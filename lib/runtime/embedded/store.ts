import { readFileSync } from 'node:fs'
import { setTimeout as sleep } from 'node:timers/promises'
import type { OwnedProcess } from '../processes/owned-process'
import { StartError } from '../start-error'

export interface StoreOptions {
  /** A folder for this store alone. */
  dir: string
  port: number
  /** URL-safe. */
  password: string
}

interface Starting {
  name: string
  server: OwnedProcess
  logFile: string
  probe: () => Promise<void>
}

// Postgres replays its log after a crash before it answers.
const START_LIMIT_MS = 5 * 60_000

export async function waitUntilAnswering({ name, server, logFile, probe }: Starting): Promise<void> {
  const deadline = Date.now() + START_LIMIT_MS
  while (!server.hasEnded() && Date.now() < deadline) {
    try {
      return await probe()
    } catch {
      await sleep(40)
    }
  }
  await server.stop()
  const lines = readFileSync(logFile, 'utf8').trim().split('\n').slice(-6)
  const cause = lines.findLast((line) => /FATAL|PANIC|Error|Failed/.test(line)) ?? lines.at(-1)
  throw new StartError(`The embedded ${name} did not start: ${cause || (await server.ended)} (see ${logFile}).`)
}
