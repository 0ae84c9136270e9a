import { z } from 'zod'
import { requireLicenseAccess, visibleCustomers } from '@/lib/licensing/access'
import { loadTimelines } from '@/lib/licensing/load-timeline'
import { quotaView } from '@/lib/licensing/offer'
import type { Context } from '@/lib/platform/context'
import { WayleaveError } from '@/lib/platform/errors'
import { timeView } from '@/lib/platform/fields'
import { bytesIn, requestsIn, type Usage } from '@/lib/pricing/charges'
import { quotaUseOf, usageByPart } from '@/lib/pricing/month'
import { periodOfMonth } from '@/lib/pricing/periods'
import { partAt, runningAtMs, type Timeline } from '@/lib/pricing/timeline'
import { loadUsage } from './billable-usage'

export const usageView = z
  .object({
    license_id: z.string(),
    period_start: timeView.nullable().describe('Null until the license has started.'),
    period_end: timeView.nullable(),
    requests: z.int().describe('Billable requests in the period.'),
    bytes: z.int(),
    quota: quotaView.nullable(),
    included_requests: z
      .int()
      .nullable()
      .describe("This period's: the quota, or each plan's share of its own, and what rolled over."),
    remaining_requests: z.int().nullable(),
    overage_requests: z.int(),
  })
  .meta({ id: 'Usage' })
export type UsageView = z.output<typeof usageView>

/** Billable use in the license's current month; for one that has ended, in its last. */
export async function getUsage(context: Context, licenseId: string): Promise<UsageView> {
  const { id } = await requireLicenseAccess(context, licenseId, 'viewer')
  const usage = (await usageByLicense(context, [id])).get(id)
  if (!usage) throw new WayleaveError('not_found', 'There is no such license.')
  return usage
}

/** The same for a page of licenses at once. Those that the caller may not see are left out. */
export async function usageByLicense(
  { db, caller, now }: Context,
  licenseIds: string[],
): Promise<Map<string, UsageView>> {
  const licenses = await db.license.findMany({
    where: { id: { in: licenseIds }, customerId: visibleCustomers(caller, undefined) },
    select: { id: true, startedAt: true },
  })
  const ids = licenses.map(({ id }) => id)
  const [timelines, usage] = await Promise.all([loadTimelines(db, ids, now()), loadUsage(db, ids)])
  return new Map(
    [...timelines].map(([id, timeline]) => {
      const view = toUsageView(id, timeline, usage.get(id) ?? [], now())
      const hasStarted = licenses.some((license) => license.id === id && license.startedAt)
      return [id, hasStarted ? view : { ...view, period_start: null, period_end: null }]
    }),
  )
}

function toUsageView(licenseId: string, timeline: Timeline, usage: Usage[], nowMs: number): UsageView {
  const { month, startMs, segment, includedRequests } = partAt(timeline, runningAtMs(timeline, nowMs))
  const period = periodOfMonth(timeline.anchorMs, month)
  const parts = usageByPart(timeline, month, usage)
  const inPart = requestsIn(parts.find(({ part }) => part.startMs === startMs)?.usage ?? [])
  const use = quotaUseOf(timeline, month, usage)
  return {
    license_id: licenseId,
    period_start: new Date(period.startMs).toISOString(),
    period_end: new Date(period.endMs).toISOString(),
    requests: use.requests,
    bytes: bytesIn(parts.flatMap((one) => one.usage)),
    quota: segment.quota,
    included_requests: use.includedRequests,
    remaining_requests: includedRequests === null ? null : Math.max(includedRequests - inPart, 0),
    overage_requests: use.overageRequests,
  }
}
