import { stat, statfs } from 'node:fs/promises'
import { join } from 'node:path'
import type { Gate } from '@/lib/gate/model'
import { OTHER_SITES, traffic } from '@/lib/gate/traffic/counts'
import { forwarding } from '@/lib/gate/traffic/forwarding'
import { UNREADABLE_FILE } from '@/lib/ledger/journal/shipping'
import type { GateState } from '@/lib/operations/reports'
import { isPrivate } from '@/lib/platform/addresses'
import { MINUTE_MS, SECOND_MS } from '@/lib/platform/clock'

const WINDOW_MS = 2 * MINUTE_MS

export type GateVitals = Pick<GateState, 'directory_age_seconds' | 'journal'>

/** Asks neither store. */
export async function readGateVitals({ follower, journal }: Gate, dataDir: string): Promise<GateVitals> {
  const folder = join(dataDir, 'journal')
  const [disk, damaged] = await Promise.all([
    statfs(folder).catch(() => null),
    stat(join(folder, UNREADABLE_FILE)).catch(() => null),
  ])
  return {
    directory_age_seconds: Math.min(follower.ageMs, performance.now()) / SECOND_MS,
    journal: {
      is_writable: journal.isWritable,
      lag_seconds: journal.oldestUnshippedAgeMs / SECOND_MS,
      backlog_bytes: journal.backlogBytes,
      damaged_bytes: damaged?.size ?? 0,
      // Some network file systems give no size.
      disk: disk?.blocks ? { free_bytes: disk.bavail * disk.bsize, total_bytes: disk.blocks * disk.bsize } : null,
    },
  }
}

interface Totals {
  atMs: number
  origins: Map<string, { requests: number; failures: number }>
  requests: number
  untrusted: number
}

/** Gives a function that reads the gate's state, with its traffic since the reading of two minutes before. */
export function watchGate(gate: Gate, dataDir: string): () => Promise<GateState> {
  let history = [readTotals()]
  return async () => {
    const latest = readTotals()
    const start = history.findLastIndex(({ atMs }) => atMs <= latest.atMs - WINDOW_MS)
    history = [...history.slice(Math.max(0, start)), latest]
    const [earliest = latest] = history
    const origins = [...latest.origins].map(([site, { requests, failures }]) => {
      const before = earliest.origins.get(site) ?? { requests: 0, failures: 0 }
      return { site, requests: requests - before.requests, failures: failures - before.failures }
    })
    const untrusted = latest.untrusted - earliest.untrusted
    return {
      ...(await readGateVitals(gate, dataDir)),
      failing_origins: origins.filter(({ site, failures }) => failures > 0 && site !== OTHER_SITES),
      forwarding: {
        requests: latest.requests - earliest.requests,
        untrusted,
        // A public address may be a person's, and none of those is stored.
        peer: untrusted > 0 && isPrivate(forwarding.lastPeer) ? forwarding.lastPeer : null,
      },
    }
  }
}

function readTotals(): Totals {
  const origins = new Map(
    [...traffic.sites].map(([site, counts]) => [
      site,
      { requests: counts.originCalls, failures: counts.originFailures },
    ]),
  )
  return { atMs: performance.now(), origins, requests: forwarding.requests, untrusted: forwarding.untrusted }
}
