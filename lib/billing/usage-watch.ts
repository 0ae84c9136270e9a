import type { Context } from '@/lib/platform/context'
import { alertOnLimits } from './alerts'
import { SETTLE_MS } from './closing'
import { forEachDue } from './each-due'

/** Looks at the licenses whose usage has grown: for alerts, and for events that came after the last invoice. */
export async function watchUsage(context: Context, stopping?: AbortSignal): Promise<void> {
  const { db, now } = context
  const grown = await db.usagePart.findMany({ where: { requests: { gt: db.usagePart.fields.seenRequests } } })

  async function markSeen(id: string): Promise<void> {
    for (const { bytes: _bytes, seenRequests: _seen, requests, ...key } of grown.filter(
      ({ licenseId }) => licenseId === id,
    )) {
      await db.usagePart.updateMany({ where: key, data: { seenRequests: requests } })
    }
  }
  async function work(id: string): Promise<void> {
    const license = await db.license.findUnique({ where: { id }, select: { billAt: true } })
    await db.license.updateMany({
      where: { id, status: 'ended', billAt: null },
      data: { billAt: new Date(now() + SETTLE_MS) },
    })
    if (license) await alertOnLimits(context, id)
    // A closing that is under way may be the license's last, and may have read the ledger before these events.
    const isBeingBilled = license?.billAt && license.billAt.getTime() <= now()
    if (!isBeingBilled) await markSeen(id)
  }
  const ids = [...new Set(grown.map(({ licenseId }) => licenseId))].map((id) => ({ id }))
  await forEachDue(
    context,
    { what: "check a license's limits", ids, work, postpone: () => Promise.resolve() },
    stopping,
  )
}
