import { requireSite } from '@/lib/licensing/sites'
import { requireStaff } from '@/lib/platform/caller'
import { change } from '@/lib/platform/change'
import { SECOND_MS } from '@/lib/platform/clock'
import type { Context, Services } from '@/lib/platform/context'
import { parseInput } from '@/lib/platform/input'
import { DEFAULT_PAGES_PER_MINUTE } from './limits'
import { type PaceView, paceInput } from './schemas'

/** After a rest, so much of the rate can be used without a pause. A feed's few pages then take no time. */
const BURST_MS = 10 * SECOND_MS
/** For a longer wait, an import gives up its turn. */
const LONGEST_SLEEP_MS = SECOND_MS

export async function getImportSettings({ db, caller }: Context, slug: string): Promise<PaceView> {
  requireStaff(caller, 'viewer')
  const pace = await db.importPace.findUnique({ where: { siteId: (await requireSite(db, slug)).id } })
  return { pages_per_minute: pace?.pagesPerMinute ?? DEFAULT_PAGES_PER_MINUTE }
}

/** Running imports follow it from their next page. */
export async function putImportSettings(context: Context, slug: string, input: unknown): Promise<PaceView> {
  requireStaff(context.caller, 'admin')
  const settings = parseInput(paceInput, input)
  return change(context, async ({ tx, audit }) => {
    const { id: siteId, name } = await requireSite(tx, slug)
    const update = { pagesPerMinute: settings.pages_per_minute }
    await tx.importPace.upsert({ where: { siteId }, create: { siteId, nextAt: new Date(0), ...update }, update })
    const summary = `Let imports ask ${name} for ${settings.pages_per_minute} pages a minute.`
    await audit({ action: 'site.import_rate_set', subjectId: siteId, summary })
    return settings
  })
}

/** When the origin may next be asked. That moment is taken only if it is near. */
export async function takeSlot({ pool, now }: Services, siteId: string): Promise<{ atMs: number; isTaken: boolean }> {
  const gap = `interval '1 minute' / coalesce(pace.pages_per_minute, $4)`
  const { rows } = await pool.query<{ at: Date }>(
    `INSERT INTO import_paces AS pace (site_id, next_at) VALUES ($1, $2)
     ON CONFLICT (site_id) DO UPDATE SET next_at = greatest(pace.next_at + ${gap}, $2::timestamptz + ${gap})
     WHERE pace.next_at <= $3 RETURNING next_at - ${gap} AS at`,
    [siteId, new Date(now() - BURST_MS), new Date(now() + LONGEST_SLEEP_MS), DEFAULT_PAGES_PER_MINUTE],
  )
  if (rows[0]) return { atMs: rows[0].at.getTime(), isTaken: true }
  const later = await pool.query<{ at: Date }>('SELECT next_at AS at FROM import_paces WHERE site_id = $1', [siteId])
  return { atMs: later.rows[0]?.at.getTime() ?? now(), isTaken: false }
}

/** Keeps every import away from the origin until then. */
export async function holdOff({ pool }: Services, siteId: string, untilMs: number): Promise<void> {
  await pool.query('UPDATE import_paces SET next_at = greatest(next_at, $2) WHERE site_id = $1', [
    siteId,
    new Date(untilMs),
  ])
}
