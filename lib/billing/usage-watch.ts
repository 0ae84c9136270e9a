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
    await db.license.updateMany({
      where: { id, status: 'ended', billAt: null },
      data: { billAt: new Date(now() + SETTLE_MS) },
    })
    if (await db.license.count({ where: { id } })) await alertOnLimits(context, id)
    await markSeen(id)
  }
  const ids = [...new Set(grown.map(({ licenseId }) => licenseId))].map((id) => ({ id }))
  await forEachDue(
    context,
    { what: "check a license's limits", ids, work, postpone: () => Promise.resolve() },
    stopping,
  )
}
