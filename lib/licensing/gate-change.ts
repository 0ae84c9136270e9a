import { setTimeout as sleep } from 'node:timers/promises'
import { type Change, change } from '@/lib/platform/change'
import type { Context } from '@/lib/platform/context'
import type { Transaction } from '@/lib/platform/database'
import { announceRevision, LEASE_MS, REVISION_CHANNEL } from './revisions'

export interface GateChange extends Change {
  /** The revision at which the gates will have this change. */
  revision: number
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
  const turn = new GateTurn()
  async function workAndAnnounce(base: Change): Promise<Result> {
    const result = await work(await turn.join(base))
    await turn.announce(base.tx)
    return result
  }
  const result = await change(context, workAndAnnounce, (tx) => turn.take(tx))
  await turn.spread(context)
  return result
}

/** One transaction's turn at the gate's lock. Unless the turn is taken, its other steps do nothing. */
export class GateTurn {
  #revision = 0
  readonly #licenseIds = new Set<string>()

  async take(tx: Transaction): Promise<void> {
    this.#revision ||= (await tx.gateState.update({ where: { id: 1 }, data: { revision: { increment: 1 } } })).revision
  }

  async join(base: Change): Promise<GateChange> {
    await this.take(base.tx)
    return { ...base, revision: this.#revision, touchLicense: (id) => void this.#licenseIds.add(id) }
  }

  /** The transaction's last step. */
  async announce(tx: Transaction): Promise<void> {
    if (this.#revision === 0) return
    await tx.license.updateMany({ where: { id: { in: [...this.#licenseIds] } }, data: { revision: this.#revision } })
    await tx.$executeRaw`SELECT pg_notify(${REVISION_CHANNEL}, '')`
  }

  /** After the commit, so neither store failing now may be reported as the change's failure. */
  async spread(context: Context): Promise<void> {
    if (this.#revision === 0) return
    await Promise.allSettled([
      ...[...this.#licenseIds].map((id) => announceRevision(context.redis, id, this.#revision)),
      waitForGates(context, this.#revision),
    ])
  }
}

/** Until each gate has the revision, or has been silent for so long that it no longer trusts its own copy. */
async function waitForGates({ pool }: Context, revision: number): Promise<void> {
  const deadlineMs = performance.now() + LEASE_MS
  for (let pauseMs = 2; performance.now() < deadlineMs; pauseMs = Math.min(pauseMs * 2, 100)) {
    const behind = await pool
      .query(
        `SELECT 1 FROM gate_nodes WHERE revision < $1 AND seen_at > clock_timestamp() - $2 * interval '1 ms' LIMIT 1`,
        [revision, LEASE_MS],
      )
      .catch(() => null)
    // If Postgres has just gone, a gate may have missed the change, and only the lease's end makes it safe.
    if (behind?.rowCount === 0) return
    await sleep(pauseMs)
  }
}
