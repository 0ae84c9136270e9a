import type { Transaction } from '@/lib/platform/database'
import type { License, PlanVersion } from '@/lib/platform/generated/client'

export interface TermsInForce extends Pick<License, 'overrides'> {
  planVersion: PlanVersion
}

/**
 * By the segments, which begin on time whether or not a worker has caught up. Before its start a license has its first
 * terms, and one that has not started has those that were asked for.
 */
export async function loadTermsAt(db: Transaction, licenseId: string, at: Date): Promise<TermsInForce> {
  const include = { planVersion: true }
  const segment =
    (await db.licenseSegment.findFirst({
      where: { licenseId, startAt: { lte: at } },
      orderBy: { startAt: 'desc' },
      include,
    })) ?? (await db.licenseSegment.findFirst({ where: { licenseId }, orderBy: { startAt: 'asc' }, include }))
  if (!segment)
    return db.license.findUniqueOrThrow({ where: { id: licenseId }, select: { overrides: true, ...include } })
  if (segment.createdAt <= at || segment.createdAt <= segment.startAt) return segment

  // New overrides are written back to the start of the running part. The log has those that they replaced.
  const replacing = await db.auditEntry.findFirst({
    where: {
      subjectId: licenseId,
      action: 'license.overridden',
      at: { gt: at > segment.startAt ? at : segment.startAt },
    },
    orderBy: [{ at: 'asc' }, { id: 'asc' }],
  })
  const replaced = replacing?.details as { from: License['overrides'] } | undefined
  return { planVersion: segment.planVersion, overrides: replaced?.from ?? segment.overrides }
}
