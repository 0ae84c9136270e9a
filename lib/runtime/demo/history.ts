import type { LedgerEvent } from '@/lib/ledger/event'
import { meterRequest } from '@/lib/licensing/metering'
import { readingsOf } from '@/lib/licensing/path-readings'
import { compilePathAccess } from '@/lib/licensing/paths'
import type { LicenseTimeline } from '@/lib/licensing/timeline'
import type { License } from '@/lib/platform/generated/client'
import { segmentAt } from '@/lib/pricing/timeline'
import type { SampleLab } from './labs'
import { chance, type Day, delivery, PATHS, pick, refusal, visitOf, visitTimes } from './visits'

export interface CrawlingLab {
  lab: SampleLab
  credentialIds: string[]
  license: Pick<License, 'id' | 'customerId' | 'status' | 'unpaidFrom'>
  timeline: LicenseTimeline
}

export function labEvents(day: Day, { lab, credentialIds, license, timeline }: CrawlingLab): LedgerEvent[] {
  const { daysAgo } = day
  const { entitlement, isTrial } = segmentAt(timeline, day.startMs)
  const accessTo = compilePathAccess(entitlement)
  const allowed = PATHS.filter((path) => accessTo(readingsOf(path) ?? []))
  const prices = new Map(allowed.map((path) => [path, meterRequest(timeline, day.startMs, path)]))
  const userAgent = `sample-${lab.email.split('@')[0]}-bot/1.0 (sample data)`
  // A trial's quota is a hard limit, which this pace stays under.
  const perDay = isTrial ? lab.requestsPerDay / 2 : lab.requestsPerDay

  return visitTimes(lab.name, perDay, day).map((atMs, index) => {
    const seed = `${lab.name} ${daysAgo} ${index}`
    const luck = chance(`luck ${seed}`)
    const path = pick(luck < 0.08 ? PATHS : allowed, seed)
    let outcome = delivery(path, true)
    if (license.status !== 'active') outcome = refusal('license_inactive')
    else if (license.unpaidFrom && atMs >= license.unpaidFrom.getTime()) outcome = refusal('payment_required')
    else if (!allowed.includes(path)) outcome = refusal('not_licensed')
    else if (luck > 0.97) outcome = refusal('rate_limited')
    return {
      ...visitOf(day.siteId, userAgent, atMs, path),
      ...outcome,
      ...(outcome.billable && prices.get(path)),
      license_id: license.id,
      customer_id: license.customerId,
      key_id: pick(credentialIds, `door ${seed}`),
      // Each from a network of its own, in a range that is kept for tests.
      ...(daysAgo === lab.keyLeaksDaysAgo && { address: `198.18.${index}.7` }),
    }
  })
}
