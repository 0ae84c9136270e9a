import { requireStaff } from '@/lib/platform/caller'
import { change } from '@/lib/platform/change'
import { DAY_MS } from '@/lib/platform/clock'
import type { Context } from '@/lib/platform/context'
import { WayleaveError } from '@/lib/platform/errors'
import { dropEvents } from './ageing/dropping'
import { hashEvents, hashOtherAddresses } from './ageing/hashing'
import { type RetentionReport, toHolds } from './ageing/report'
import { loadPeriods, MAX_RETENTION_DAYS } from './ageing/settings'

export interface Vacuum {
  /** Drops events older than this, whatever the settings say. Those that wait for an invoice still stay. */
  olderThanMs?: number | undefined
  /** Counts, and changes nothing. */
  isDryRun?: boolean | undefined
}

/** The hourly run. Each batch stands alone, so a run that dies, or two at once, do no harm. */
export function applyRetention(context: Context): Promise<RetentionReport> {
  return sweepLedger(context, {})
}

/** The same, when someone asks for it, and so with an audit entry. */
export async function vacuumLedger(context: Context, vacuum: Vacuum = {}): Promise<RetentionReport> {
  const report = await sweepLedger(context, vacuum)
  const { dropped, hashed, held_back, dropped_before, is_dry_run } = report
  if (is_dry_run) return report
  await change(context, ({ audit }) =>
    audit({
      action: 'retention.vacuumed',
      subjectId: 'publisher',
      summary: `Vacuumed the ledger up to ${dropped_before}.`,
      details: { dropped, hashed, held_back },
    }),
  )
  return report
}

async function sweepLedger(context: Context, { olderThanMs, isDryRun = false }: Vacuum): Promise<RetentionReport> {
  const { caller, db, now } = context
  requireStaff(caller, 'admin')
  const periods = await loadPeriods(db)
  const eventAgeMs = olderThanMs ?? periods.event_days * DAY_MS
  if (!(eventAgeMs >= 0 && eventAgeMs <= MAX_RETENTION_DAYS * DAY_MS)) {
    throw new WayleaveError('invalid_request', `Give an age from 0 to ${MAX_RETENTION_DAYS} days.`)
  }
  const startedMs = now()
  const dropping = { before: new Date(startedMs - eventAgeMs), isDryRun }
  const hashing = { before: new Date(startedMs - Math.min(eventAgeMs, periods.address_days * DAY_MS)), isDryRun }

  // Dropping comes first, so that nothing is hashed only to be deleted.
  const dropped = await dropEvents(context, dropping, olderThanMs === undefined)
  const hashed = await hashEvents(context, hashing)
  const others = await hashOtherAddresses(context, {
    before: new Date(startedMs - periods.address_days * DAY_MS),
    isDryRun,
  })
  const report: RetentionReport = {
    started_at: new Date(startedMs).toISOString(),
    finished_at: new Date(now()).toISOString(),
    is_dry_run: isDryRun,
    hashed_before: hashing.before.toISOString(),
    dropped_before: dropping.before.toISOString(),
    hashed: hashed.count - (isDryRun ? dropped.unhashed : 0),
    dropped: dropped.count,
    other_addresses: others,
    ...toHolds(hashed.held, dropped.held),
  }
  if (!isDryRun) await db.retentionRun.upsert({ where: { id: 1 }, create: { id: 1, report }, update: { report } })
  return report
}
