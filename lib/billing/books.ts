import { loadUsageOf } from '@/lib/ledger/billable-usage'
import { loadTimeline } from '@/lib/licensing/load-timeline'
import type { LicenseTimeline } from '@/lib/licensing/timeline'
import type { Transaction } from '@/lib/platform/database'
import type { InvoiceLine } from '@/lib/platform/generated/client'
import { atLeastZero } from '@/lib/pricing/money'
import { totalOf } from '@/lib/pricing/month'
import { type Books, type DraftLine, RETURNED_CREDIT_KEY } from './draft'

export interface LicenseBooks extends Books {
  timeline: LicenseTimeline
}

/** A license that has not started is taken to start at `nowMs`. */
export async function loadBooks(db: Transaction, licenseId: string, nowMs: number): Promise<LicenseBooks> {
  const { closedMonths } = await db.license.findUniqueOrThrow({ where: { id: licenseId } })
  const invoices = await db.invoice.findMany({
    where: { licenseId, isSuperseded: false },
    select: { id: true, kind: true, status: true, lines: true, usage: true },
    orderBy: { sequence: 'asc' },
  })
  const topUpIds = invoices.filter(({ kind }) => kind === 'top_up').map(({ id }) => id)
  const standingLines = invoices.flatMap(({ status, lines }) => (status === 'void' ? [] : lines))
  const returns = standingLines.filter(({ key }) => key === RETURNED_CREDIT_KEY)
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
    boughtCreditMicros: atLeastZero((await loadCredit(db, licenseId, topUpIds)) + totalOf(returns)),
  }
}

/** What has been bought or given, less what invoices have taken. Usage not yet invoiced is still to come off it. */
export async function loadCredit(db: Transaction, licenseId: string, invoiceIds?: string[]): Promise<bigint> {
  const where = { licenseId, invoiceId: invoiceIds && { in: invoiceIds } }
  return (await db.creditEntry.aggregate({ where, _sum: { amountMicros: true } }))._sum.amountMicros ?? 0n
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
