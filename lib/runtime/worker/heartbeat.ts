import { statSync } from 'node:fs'
import { writeFile } from 'node:fs/promises'
import { hostname } from 'node:os'
import { join } from 'node:path'
import { SECOND_MS } from '@/lib/platform/clock'

// The worker listens on no port, so it shows its health by touching a file each time Postgres answers it.

export const HEARTBEAT_MS = 5 * SECOND_MS
const MAX_SILENCE_MS = 6 * HEARTBEAT_MS

export function heartbeatFile(dataDir: string): string {
  return join(dataDir, `worker-${encodeURIComponent(hostname())}.alive`)
}

export function beat(dataDir: string): Promise<void> {
  return writeFile(heartbeatFile(dataDir), '')
}

export function isBeating(dataDir: string): boolean {
  return Date.now() - (statSync(heartbeatFile(dataDir), { throwIfNoEntry: false })?.mtimeMs ?? 0) < MAX_SILENCE_MS
}
