import { readFile, rename, stat, writeFile } from 'node:fs/promises'
import { hostname } from 'node:os'
import { join } from 'node:path'
import { SECOND_MS } from '@/lib/platform/clock'
import { identifyProcess } from '../processes/process-identity.mjs'

// The worker listens on no port, so it shows its health by writing a file each time Postgres answers it.

export const HEARTBEAT_MS = 5 * SECOND_MS
const MAX_SILENCE_MS = 6 * HEARTBEAT_MS

export function heartbeatFile(dataDir: string): string {
  return join(dataDir, `worker-${encodeURIComponent(hostname())}.alive`)
}

export async function beat(dataDir: string, pid: number = process.pid): Promise<void> {
  const file = heartbeatFile(dataDir)
  // By way of a rename, so that a check never reads half of it.
  await writeFile(`${file}.${pid}`, signatureOf(pid) ?? '')
  await rename(`${file}.${pid}`, file)
}

/** A killed worker leaves a fresh file behind, so the process that it names must be running too. */
export async function isBeating(dataDir: string): Promise<boolean> {
  const file = heartbeatFile(dataDir)
  const [stats, signature] = await Promise.all([stat(file), readFile(file, 'utf8')]).catch(() => [])
  if (!stats || !signature || Date.now() - stats.mtimeMs >= MAX_SILENCE_MS) return false
  return signature === signatureOf(Number.parseInt(signature, 10))
}

function signatureOf(pid: number): string | null {
  const running = identifyProcess(pid)
  return running && `${pid} ${running.startedAt}`
}
