import { loadUsageOf } from '@/lib/ledger/billable-usage'
import { loadTimeline } from '@/lib/licensing/load-timeline'
import type { LicenseTimeline } from '@/lib/licensing/timeline'
import type { Transaction } from '@/lib/platform/database'
import type { InvoiceLine } from '@/lib/platform/generated/client'
import type { Books, DraftLine } from './draft'

export interface LicenseBooks extends Books {
  timeline: LicenseTimeline
}

/** A license that has not started is taken to start at `nowMs`. */
export async function loadBooks(db: Transaction, licenseId: string, nowMs: number): Promise<LicenseBooks> {
  const { closedMonths } = await db.license.findUniqueOrThrow({ where: { id: licenseId } })
  const invoices = await db.invoice.findMany({
    where: { licenseId, isSuperseded: false },
    select: { status: true, lines: true, usage: true },
    orderBy: { sequence: 'asc' },
  })
  return {
    timeline: await loadTimeline(db, licenseId, nowMs),
    usage: await loadUsageOf(db, licenseId),
    invoicedLines: invoices.flatMap(({ status, lines }) =>
      lines.map((line) => ({ ...toDraftLine(line), isForgiven: status === 'void' })),
    ),
    invoicedUsage: invoices.flatMap(({ usage }) =>
      usage.map(({ partStart, lastRound }) => ({ partStartMs: partStart.getTime(), lastRound })),
    ),
    closedMonths,
    creditMicros: await loadCredit(db, licenseId),
  }
}

/** What has been bought, less what invoices have taken. Usage not yet invoiced is still to come off it. */
export async function loadCredit(db: Transaction, licenseId: string): Promise<bigint> {
  return (
    (await db.creditEntry.aggregate({ where: { licenseId }, _sum: { amountMicros: true } }))._sum.amountMicros ?? 0n
  )
}

export function toDraftLine({
  invoiceId: _id,
  position: _position,
  periodStart,
  periodEnd,
  quantity,
  ...line
}: InvoiceLine): DraftLine {
  const period = periodStart && periodEnd && { startMs: periodStart.getTime(), endMs: periodEnd.getTime() }
  return { ...line, period, quantity: Number(quantity) }
}
