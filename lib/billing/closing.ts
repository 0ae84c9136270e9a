import { endRound, lastEndedRound } from '@/lib/ledger/billable-usage'
import { loadCurrentLicense } from '@/lib/licensing/catch-up'
import { changeGate, type GateChange } from '@/lib/licensing/gate-change'
import type { LicenseRow } from '@/lib/licensing/license-schemas'
import { loadTimeline } from '@/lib/licensing/load-timeline'
import { MINUTE_MS } from '@/lib/platform/clock'
import type { Context } from '@/lib/platform/context'
import type { InvoiceKind } from '@/lib/platform/generated/client'
import { quotaUseOf } from '@/lib/pricing/month'
import { periodOfMonth } from '@/lib/pricing/periods'
import { lastMonthOf, segmentAt, type Timeline } from '@/lib/pricing/timeline'
import { loadBooks } from './books'
import { type Books, type Cut, draftInvoice } from './draft'
import { forEachDue, PASS_SIZE } from './each-due'
import { issueInvoice } from './invoices/issue'
import { tidyOptionalInvoices } from './optional-invoices'

/** A month is closed this long after it ends, so that the requests in flight at its end are on its own invoice. */
export const SETTLE_MS = MINUTE_MS
const RETRY_MS = 5 * MINUTE_MS

export async function billDueLicenses(context: Context, stopping?: AbortSignal): Promise<void> {
  const { db, now } = context
  const where = { billAt: { lte: new Date(now()) } }
  await forEachDue(
    context,
    {
      what: 'bill a license',
      ids: await db.license.findMany({ where, select: { id: true }, orderBy: { billAt: 'asc' }, take: PASS_SIZE }),
      work: (id) => billLicense(context, id),
      postpone: (id, billingError) =>
        db.license.update({ where: { id }, data: { billingError, billAt: new Date(now() + RETRY_MS) } }),
    },
    stopping,
  )
}

/**
 * Issues what the license owes by now: one invoice for each month that has ended, and one for any fee since.
 * Each is one transaction that starts from what is stored, so a second worker, or a second try, finds nothing to do.
 */
export async function billLicense(context: Context, licenseId: string): Promise<void> {
  const { db, now } = context
  for (;;) {
    const { billAt, closedMonths, startedAt } = await db.license.findUniqueOrThrow({ where: { id: licenseId } })
    if (!billAt || billAt.getTime() > now()) return
    const timeline = await loadTimeline(db, licenseId, now())
    const billsUsage = startedAt !== null && closingTimeOf(timeline, closedMonths) <= now()
    if (billsUsage) await endRound(db, licenseId)
    await changeGate(context, (step) => billOnce(step, licenseId, billsUsage ? closedMonths : null))
  }
}

/** The end of the month, or of the license if that comes first. */
export function endOfMonth(timeline: Timeline, month: number): number {
  return Math.min(periodOfMonth(timeline.anchorMs, month).endMs, timeline.endMs ?? Number.POSITIVE_INFINITY)
}

function closingTimeOf(timeline: Timeline, month: number): number {
  return endOfMonth(timeline, month) + SETTLE_MS
}

/** `readyMonth` is the month for whose closing the round was ended. */
async function billOnce(step: GateChange, licenseId: string, readyMonth: number | null): Promise<void> {
  const license = await loadCurrentLicense(step, licenseId)
  await tidyOptionalInvoices(step, license)
  const billAt = license.startedAt ? await billStarted(step, license, readyMonth) : null
  await step.tx.license.update({
    where: { id: licenseId },
    data: { billAt: billAt === null ? null : new Date(billAt), billingError: null },
  })
}

/** Gives the time at which there is next something to do. */
async function billStarted(step: GateChange, license: LicenseRow, readyMonth: number | null): Promise<number | null> {
  const nowMs = step.at.getTime()
  const books = await loadBooks(step.tx, license.id, nowMs)
  const { timeline, closedMonths: month } = books
  const issue = async (kind: InvoiceKind, cut: Cut): Promise<void> => {
    const draft = draftInvoice(books, cut)
    if (draft) await issueInvoice(step, { licenseId: license.id, kind, draft })
  }
  const endMs = endOfMonth(timeline, month)

  if (closingTimeOf(timeline, month) > nowMs) {
    // The next month's fee waits for this month's usage, so that they share an invoice.
    const asOfMs = Math.max(timeline.anchorMs, Math.min(nowMs, endMs - 1))
    await issue(books.invoicedLines.some(({ kind }) => kind !== 'top_up') ? 'change' : 'first', { asOfMs, usage: null })
    const changes = [...timeline.segments.map(({ startMs }) => startMs), timeline.endMs ?? 0].filter(
      (atMs) => atMs > nowMs,
    )
    return Math.min(closingTimeOf(timeline, month), ...changes)
  }
  if (readyMonth !== month) return nowMs

  const lastRound = await lastEndedRound(step.tx, license.id)
  const lastMonth = lastMonthOf(timeline)
  const kind = month > lastMonth ? 'supplementary' : month === lastMonth ? 'final' : 'period'
  await issue(kind, { asOfMs: endMs, usage: { months: month + 1, lastRound } })
  if (month <= lastMonth) await recordClosedMonth(step, license.id, books, lastRound)
  if (month < lastMonth) return nowMs
  // Nothing follows the last month but events that come later still.
  return books.usage.some(({ round }) => round > lastRound) ? nowMs + SETTLE_MS : null
}

async function recordClosedMonth(step: GateChange, licenseId: string, books: Books, lastRound: number): Promise<void> {
  const { timeline, closedMonths: month } = books
  const use = quotaUseOf(
    timeline,
    month,
    books.usage.filter(({ round }) => round <= lastRound),
  )
  const endMs = endOfMonth(timeline, month)
  await step.tx.licenseMonth.create({
    data: {
      licenseId,
      month,
      startAt: new Date(periodOfMonth(timeline.anchorMs, month).startMs),
      endAt: new Date(endMs),
      planVersionId: segmentAt(timeline, endMs - 1).planVersionId,
      requests: use.requests,
      includedRequests: use.includedRequests,
      overageRequests: use.overageRequests,
      rolledOverRequests: use.unusedRequests,
    },
  })
  await step.tx.license.update({ where: { id: licenseId }, data: { closedMonths: month + 1 } })
  step.touchLicense(licenseId)
}
