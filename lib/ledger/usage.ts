import { z } from 'zod'
import { requireLicenseAccess, visibleCustomers } from '@/lib/licensing/access'
import { entitlementOfLicense, quotaView } from '@/lib/licensing/offer'
import { periodAt } from '@/lib/licensing/periods'
import type { Context } from '@/lib/platform/context'
import { WayleaveError } from '@/lib/platform/errors'
import { timeOrNull, timeView } from '@/lib/platform/fields'

export const usageView = z
  .object({
    license_id: z.string(),
    period_start: timeView.nullable().describe('Null until the license has started.'),
    period_end: timeView.nullable(),
    requests: z.int().describe('Billable requests in the period.'),
    bytes: z.int(),
    quota: quotaView.nullable(),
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
    include: { planVersion: { omit: { terms: true } } },
  })
  const months = licenses.map((license) => {
    const period = license.startedAt && periodAt(license.startedAt.getTime(), license.endedAt?.getTime() ?? now())
    return { license, start: period && new Date(period.startMs), end: period && new Date(period.endMs) }
  })
  const sums = await db.usagePeriod.groupBy({
    by: ['licenseId'],
    where: {
      OR: months.flatMap(({ license, start }) => (start ? [{ licenseId: license.id, periodStart: start }] : [])),
    },
    _sum: { requests: true, bytes: true },
  })

  return new Map(
    months.map(({ license, start, end }) => {
      const sum = sums.find(({ licenseId }) => licenseId === license.id)?._sum
      const requests = Number(sum?.requests ?? 0)
      const { quota } = entitlementOfLicense(license)
      const usage: UsageView = {
        license_id: license.id,
        period_start: timeOrNull(start),
        period_end: timeOrNull(end),
        requests,
        bytes: Number(sum?.bytes ?? 0),
        quota,
        remaining_requests: quota && Math.max(quota.requests - requests, 0),
        overage_requests: quota ? Math.max(requests - quota.requests, 0) : 0,
      }
      return [license.id, usage]
    }),
  )
}
