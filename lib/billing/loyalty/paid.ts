import type { Transaction } from '@/lib/platform/database'
import { atLeastZero, least, roundToMinorUnit, sumOf } from '@/lib/pricing/money'
import { RETURNED_CREDIT_KEY } from '../draft'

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
  /** Nobody has to pay it, and it is not paid in full: a top-up, or the first of a license that has not started. */
  isOptional: boolean
  isTopUp: boolean
  /** The keys of the fees that it charges or, below zero, of the lines that it gives back. */
  keys: string[]
  /** When its first payment that still stands was made. */
  paidAt: Date
}

/** Oldest first, without the void ones. A reissue stands where the void one stood, before what has undone some of it. */
export async function loadInvoiceMoney(db: Transaction, customerId: string): Promise<InvoiceMoney[]> {
  const invoices = await db.$queryRaw<(InvoiceMoney & { isVoid: boolean; replacesId: string | null })[]>`
    SELECT id, number, license_id AS "licenseId", currency, subtotal_micros AS "subtotalMicros",
      total_micros AS "totalMicros", due_micros AS "dueMicros", status = 'void' AS "isVoid", replaces_id AS "replacesId",
      (total_micros - rewards_micros - credited + to_rewards)::bigint AS "moneyMicros",
      (rewards_micros - rewards_returned_micros - to_rewards)::bigint AS "rewardsMicros",
      greatest(-balance_micros, 0) + set_off_micros + carried_micros AS "indirectMicros",
      status = 'open' AND blocks_at IS NULL AS "isOptional", kind = 'top_up' AS "isTopUp",
      ARRAY(SELECT key FROM invoice_lines line WHERE invoice_id = i.id AND CASE WHEN i.total_micros < 0
        THEN line.amount_micros < 0 ELSE line.kind = 'base' AND line.amount_micros > 0 END) AS keys,
      coalesce((SELECT min(paid_at) FROM payments WHERE invoice_id = i.id AND reversed_at IS NULL), issued_at) AS "paidAt"
    FROM invoices i, LATERAL (
      SELECT coalesce(sum(note.total_micros), 0) AS credited, coalesce(sum(to_rewards_micros), 0) AS to_rewards
      FROM credit_notes note WHERE invoice_id = i.id) notes
    WHERE customer_id = ${customerId} ORDER BY sequence`
  const replacements = new Map(invoices.map((invoice) => [invoice.replacesId, invoice]))
  function standingFor(invoice: (typeof invoices)[number] | undefined): InvoiceMoney[] {
    if (!invoice) return []
    return invoice.isVoid ? standingFor(replacements.get(invoice.id)) : [invoice]
  }
  return invoices.filter(({ replacesId }) => replacesId === null).flatMap(standingFor)
}

/** An invoice below zero gives back the money of its license's earlier invoices. */
export function afterGivingBack(invoices: readonly InvoiceMoney[]): InvoiceMoney[] {
  const charged: InvoiceMoney[] = []
  for (const invoice of invoices) {
    if (invoice.totalMicros > 0n) charged.push({ ...invoice })
    if (invoice.totalMicros >= 0n) continue
    let restMicros = -invoice.moneyMicros
    for (const earlier of sourcesOfCredit(charged, invoice)) {
      const micros = least(restMicros, atLeastZero(earlier.moneyMicros))
      earlier.moneyMicros -= micros
      restMicros -= micros
    }
  }
  return charged
}

type Credit = Pick<InvoiceMoney, 'licenseId' | 'keys'>

/**
 * Those that charged what is given back, then the others, each from the latest on.
 * An unpaid top-up has bought nothing that could be given back.
 */
export function sourcesOfCredit(charged: readonly InvoiceMoney[], { licenseId, keys }: Credit): InvoiceMoney[] {
  const hasCharged = (invoice: InvoiceMoney): boolean =>
    invoice.isTopUp ? keys.includes(RETURNED_CREDIT_KEY) : invoice.keys.some((key) => keys.includes(key))
  return charged
    .filter((invoice) => invoice.licenseId === licenseId && !(invoice.isTopUp && invoice.isOptional))
    .reverse()
    .toSorted((one, other) => Number(hasCharged(other)) - Number(hasCharged(one)))
}

export interface Paid extends Pick<InvoiceMoney, 'id' | 'number' | 'currency' | 'paidAt'> {
  /** Before tax. */
  paidMicros: bigint
}

/** Never more in all than was received, so credit that an admin gave counts for nothing. */
function paidOf(charged: readonly InvoiceMoney[], receivedMicros: bigint): Paid[] {
  // Otherwise a first fee that is paid in two parts would win a tier with the one, and be discounted by it.
  const settled = charged.map((invoice) => ({
    invoice,
    micros: invoice.isOptional && !invoice.isTopUp ? 0n : atLeastZero(invoice.moneyMicros - invoice.dueMicros),
  }))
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
