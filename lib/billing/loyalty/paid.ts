import type { Transaction } from '@/lib/platform/database'
import { atLeastZero, least, roundToMinorUnit, sumOf } from '@/lib/pricing/money'

// What stays paid of each invoice, in money. It is worked out afresh from the books each time, so the order in which
// payments, refunds and corrections came makes no difference.

/** Amounts include tax, apart from the subtotal. */
export interface InvoiceMoney {
  id: string
  number: string
  licenseId: string
  currency: string
  subtotalMicros: bigint
  totalMicros: bigint
  dueMicros: bigint
  /** The total, less credit notes and rewards. Below zero for an invoice that gives money back. */
  moneyMicros: bigint
  /** What rewards have paid of it, and not got back. */
  rewardsMicros: bigint
  /** What was settled with no payment of its own: from the balance, set off or carried. */
  indirectMicros: bigint
  isUnpaidTopUp: boolean
  /** When its first payment that still stands was made. */
  paidAt: Date
}

/** Oldest first, without the void ones. */
export function loadInvoiceMoney(db: Transaction, customerId: string): Promise<InvoiceMoney[]> {
  return db.$queryRaw<InvoiceMoney[]>`
    SELECT id, number, license_id AS "licenseId", currency, subtotal_micros AS "subtotalMicros",
      total_micros AS "totalMicros", due_micros AS "dueMicros",
      (total_micros - rewards_micros - credited + to_rewards)::bigint AS "moneyMicros",
      (rewards_micros - rewards_returned_micros - to_rewards)::bigint AS "rewardsMicros",
      greatest(-balance_micros, 0) + set_off_micros + carried_micros AS "indirectMicros",
      kind = 'top_up' AND status = 'open' AS "isUnpaidTopUp",
      coalesce((SELECT min(paid_at) FROM payments WHERE invoice_id = i.id AND reversed_at IS NULL), issued_at) AS "paidAt"
    FROM invoices i, LATERAL (
      SELECT coalesce(sum(note.total_micros), 0) AS credited, coalesce(sum(to_rewards_micros), 0) AS to_rewards
      FROM credit_notes note WHERE invoice_id = i.id) notes
    WHERE customer_id = ${customerId} AND status <> 'void' ORDER BY sequence`
}

/** An invoice below zero gives back the money of its license's earlier invoices, the latest first. */
export function afterGivingBack(invoices: readonly InvoiceMoney[]): InvoiceMoney[] {
  const charged: InvoiceMoney[] = []
  for (const invoice of invoices) {
    if (invoice.totalMicros > 0n) charged.push({ ...invoice })
    if (invoice.totalMicros >= 0n) continue
    let restMicros = -invoice.moneyMicros
    for (const earlier of sourcesOfCredit(charged, invoice.licenseId)) {
      const micros = least(restMicros, atLeastZero(earlier.moneyMicros))
      earlier.moneyMicros -= micros
      restMicros -= micros
    }
  }
  return charged
}

/** The latest first. An unpaid top-up has bought nothing that could be given back. */
export function sourcesOfCredit(charged: readonly InvoiceMoney[], licenseId: string): InvoiceMoney[] {
  return charged.filter((invoice) => invoice.licenseId === licenseId && !invoice.isUnpaidTopUp).reverse()
}

export interface Paid extends Pick<InvoiceMoney, 'id' | 'number' | 'currency' | 'paidAt'> {
  /** Before tax. */
  paidMicros: bigint
}

/** Never more in all than was received, so credit that an admin gave counts for nothing. */
function paidOf(charged: readonly InvoiceMoney[], receivedMicros: bigint): Paid[] {
  const settled = charged.map((invoice) => ({ invoice, micros: atLeastZero(invoice.moneyMicros - invoice.dueMicros) }))
  let excessMicros = atLeastZero(sumOf(settled.map(({ micros }) => micros)) - receivedMicros)
  function takeOff(one: { micros: bigint }, mostMicros: bigint): void {
    const micros = least(excessMicros, one.micros, mostMicros)
    one.micros -= micros
    excessMicros -= micros
  }
  for (const one of settled) takeOff(one, one.invoice.indirectMicros)
  for (const one of settled.toReversed()) takeOff(one, one.micros)

  return settled.map(({ invoice: { id, number, currency, paidAt, subtotalMicros, totalMicros }, micros }) => ({
    id,
    number,
    currency,
    paidAt,
    paidMicros: roundToMinorUnit(micros * subtotalMicros, currency, totalMicros),
  }))
}

export async function loadPaid(db: Transaction, customerId: string): Promise<Paid[]> {
  const charged = afterGivingBack(await loadInvoiceMoney(db, customerId))
  const received = await db.$queryRaw<{ currency: string; micros: string }[]>`
    SELECT currency, sum(amount_micros
      - (SELECT coalesce(sum(amount_micros), 0) FROM refunds WHERE payment_id = p.id AND status = 'succeeded')
      - (SELECT coalesce(sum(amount_micros), 0) FROM disputes WHERE payment_id = p.id AND status = 'lost'))::text AS micros
    FROM payments p WHERE customer_id = ${customerId} AND reversed_at IS NULL GROUP BY currency`
  return [...new Set(charged.map(({ currency }) => currency))].flatMap((currency) =>
    paidOf(
      charged.filter((invoice) => invoice.currency === currency),
      BigInt(received.find((sum) => sum.currency === currency)?.micros ?? 0),
    ),
  )
}
