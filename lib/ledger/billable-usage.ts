import type { Transaction } from '@/lib/platform/database'
import type { Usage } from '@/lib/pricing/charges'

export interface RoundUsage extends Usage {
  round: number
}

/** All that each license has had billable, from the roll-ups. */
export async function loadUsage(db: Transaction, licenseIds: string[]): Promise<Map<string, RoundUsage[]>> {
  const sums = await db.usagePart.groupBy({
    by: ['licenseId', 'partStart', 'pricePath', 'priceMicros', 'round'],
    where: { licenseId: { in: licenseIds } },
    _sum: { requests: true, bytes: true },
  })
  const usage = new Map(licenseIds.map((id): [string, RoundUsage[]] => [id, []]))
  for (const { licenseId, partStart, _sum, ...rate } of sums) {
    const [requests, bytes] = [Number(_sum.requests), Number(_sum.bytes)]
    usage.get(licenseId)?.push({ ...rate, partStartMs: partStart.getTime(), requests, bytes })
  }
  return usage
}

export async function loadUsageOf(db: Transaction, licenseId: string): Promise<RoundUsage[]> {
  return (await loadUsage(db, [licenseId])).get(licenseId) ?? []
}

/**
 * Ends the license's round. This waits for events that are going in, and holds up others until it commits,
 * so call it outside any longer transaction.
 */
export async function endRound(db: Transaction, licenseId: string): Promise<void> {
  await db.usageRound.updateMany({ where: { licenseId }, data: { round: { increment: 1 } } })
}

/** No event can join this round, or one before it, any more. -1 if none has been ended. */
export async function lastEndedRound(db: Transaction, licenseId: string): Promise<number> {
  return ((await db.usageRound.findUnique({ where: { licenseId } }))?.round ?? 0) - 1
}
