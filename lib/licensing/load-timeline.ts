import type { Transaction } from '@/lib/platform/database'
import { Prisma } from '@/lib/platform/generated/client'
import { type LicenseTimeline, TIMELINE_SQL, type TimelineRow, toTimeline } from './timeline'

/** By license id. One that has not started is taken to start at `nowMs`. */
export async function loadTimelines(
  db: Transaction,
  licenseIds: string[],
  nowMs: number,
): Promise<Map<string, LicenseTimeline>> {
  const rows = await db.$queryRaw<{ id: string; timeline: TimelineRow }[]>`
    SELECT l.id, ${Prisma.raw(TIMELINE_SQL)} AS timeline FROM licenses l WHERE l.id = ANY(${licenseIds})`
  return new Map(rows.map(({ id, timeline }) => [id, toTimeline(timeline, nowMs)]))
}

export async function loadTimeline(db: Transaction, licenseId: string, nowMs: number): Promise<LicenseTimeline> {
  const timeline = (await loadTimelines(db, [licenseId], nowMs)).get(licenseId)
  if (!timeline) throw new Error(`There is no license ${licenseId}`)
  return timeline
}
