import { setTimeout as sleep } from 'node:timers/promises'
import { type Change, change } from '@/lib/platform/change'
import type { Context } from '@/lib/platform/context'
import type { Transaction } from '@/lib/platform/database'
import { announceRevision, LEASE_MS, REVISION_CHANNEL } from './revisions'

export interface GateChange extends Change {
  /** Call for every license whose status, terms or keys change. Gates reread all sites and plans anyway. */
  touchLicense(licenseId: string): void
}

/**
 * `change`, for what the gate enforces: sites, plans, licenses and keys. When it returns, every gate has it.
 * These changes run one at a time, so a check made inside `work` still holds at the commit.
 */
export async function changeGate<Result>(
  context: Context,
  work: (change: GateChange) => Promise<Result>,
): Promise<Result> {
  const licenseIds = new Set<string>()
  let revision = 0
  async function takeTurn(tx: Transaction): Promise<void> {
    revision = (await tx.gateState.update({ where: { id: 1 }, data: { revision: { increment: 1 } } })).revision
  }
  async function workAndAnnounce(base: Change): Promise<Result> {
    const result = await work({ ...base, touchLicense: (id) => void licenseIds.add(id) })
    await base.tx.license.updateMany({ where: { id: { in: [...licenseIds] } }, data: { revision } })
    await base.tx.$executeRaw`SELECT pg_notify(${REVISION_CHANNEL}, '')`
    return result
  }
  const result = await change(context, workAndAnnounce, takeTurn)

  // The change has committed, so neither store failing now may be reported as its failure.
  await Promise.allSettled([
    ...[...licenseIds].map((id) => announceRevision(context.redis, id, revision)),
    waitForGates(context, revision),
  ])
  return result
}

/** Until each gate has the revision, or has been silent for so long that it no longer trusts its own copy. */
async function waitForGates({ pool }: Context, revision: number): Promise<void> {
  const deadlineMs = performance.now() + LEASE_MS
  for (let pauseMs = 2; performance.now() < deadlineMs; pauseMs = Math.min(pauseMs * 2, 100)) {
    const behind = await pool.query(
      `SELECT 1 FROM gate_nodes WHERE revision < $1 AND seen_at > clock_timestamp() - $2 * interval '1 ms' LIMIT 1`,
      [revision, LEASE_MS],
    )
    if (behind.rowCount === 0) return
    await sleep(pauseMs)
  }
}
