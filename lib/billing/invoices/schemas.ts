import { z } from 'zod'
import { HOUR_MS } from '@/lib/platform/clock'
import { dayField, flagField, idField, timeOrNull, timeView } from '@/lib/platform/fields'
import type { CreditNote, Prisma } from '@/lib/platform/generated/client'
import { listQuery } from '@/lib/platform/paging'
import { atLeastZero, currencyField, least, sumOf, toDecimal } from '@/lib/pricing/money'
import { toPercent } from '@/lib/pricing/percent'
import { toDraftLine } from '../books'
import { lineView, toLineView } from '../line-view'
import { PAYMENT_PARTS, paymentView, toPaymentView } from '../payments/schemas'
import { type Buyer, buyerView, type Seller, sellerView } from './parties'

export const INVOICE_KINDS = ['first', 'period', 'change', 'final', 'supplementary', 'top_up'] as const
export const INVOICE_STATUSES = ['open', 'paid', 'carried', 'void'] as const

export const invoiceQuery = listQuery.extend({
  status: z.enum(INVOICE_STATUSES).optional(),
  overdue: flagField.optional(),
  seal_failed: flagField.optional().describe('The last attempt to seal it failed.'),
  kind: z.enum(INVOICE_KINDS).optional(),
  customer_id: idField.optional(),
  license_id: idField.optional(),
  currency: currencyField.optional(),
  from: dayField.optional().describe('Issued on or after this UTC day.'),
  to: dayField.optional(),
})

export const invoiceView = z
  .object({
    id: z.string(),
    number: z.string(),
    kind: z.enum(INVOICE_KINDS),
    status: z.enum(INVOICE_STATUSES).describe('A carried invoice was too small to charge, and is added to the next.'),
    is_overdue: z.boolean(),
    customer_id: z.string(),
    customer_name: z.string(),
    license_id: z.string(),
    currency: z.string(),
    subtotal: z.string(),
    tax_name: z.string(),
    tax_rate: z.string(),
    tax: z.string(),
    total: z.string(),
    rewards: z.string().describe('What rewards added: below zero for those spent, above for those given back.'),
    balance: z
      .string()
      .describe("What the customer's balance added: below zero for credit used, above for a debt brought forward."),
    carried: z.string().describe('Left for the next invoice.'),
    set_off: z.string().describe('Paid by a later invoice below zero.'),
    due: z.string().describe('Still to pay.'),
    issued_at: timeView,
    due_at: timeView,
    blocks_at: timeView.nullable().describe('The end of its grace period. Null if leaving it unpaid stops nothing.'),
    settled_at: timeView.nullable(),
  })
  .meta({ id: 'Invoice' })
export type InvoiceView = z.output<typeof invoiceView>

export const creditNoteView = z
  .object({
    id: z.string(),
    number: z.string(),
    invoice_id: z.string(),
    reason: z.string(),
    currency: z.string(),
    subtotal: z.string(),
    tax: z.string(),
    total: z.string(),
    off_due: z.string().describe('The total is split between this, to_balance, to_rewards and refunded.'),
    to_balance: z.string(),
    to_rewards: z.string(),
    refunded: z.string(),
    issued_at: timeView,
  })
  .meta({ id: 'CreditNote' })
export type CreditNoteView = z.output<typeof creditNoteView>

const otherInvoiceView = z.object({ id: z.string(), number: z.string() }).nullable()

export const invoiceDetailView = invoiceView
  .extend({
    seller: sellerView,
    buyer: buyerView,
    lines: z.array(lineView),
    requests: z.int().describe('The events that it bills.'),
    bytes: z.int(),
    merkle_root: z.string().nullable().describe('Over those events, in hex. Null until it is sealed.'),
    creditable: z.string().describe('The most that further credit notes can come to.'),
    rewards_earned: z.string().describe('For what stays paid of it.'),
    credit_notes: z.array(creditNoteView),
    payments: z.array(paymentView),
    charge: z
      .object({ failure: z.string().nullable(), declines: z.int(), next_attempt_at: timeView.nullable() })
      .nullable()
      .describe('While it is being collected from a saved card.'),
    void_reason: z.string().nullable(),
    replaces: otherInvoiceView,
    replaced_by: otherInvoiceView,
  })
  .meta({ id: 'InvoiceDetail' })
export type InvoiceDetailView = z.output<typeof invoiceDetailView>

export const INVOICE_PARTS = { customer: { select: { name: true } } } as const
export const INVOICE_DETAILS = {
  ...INVOICE_PARTS,
  lines: { orderBy: { position: 'asc' } },
  usage: { orderBy: { partStart: 'asc' } },
  seal: { select: { merkleRoot: true } },
  creditNotes: { orderBy: { sequence: 'asc' } },
  payments: { include: PAYMENT_PARTS, orderBy: { id: 'asc' } },
  rewardLot: { select: { earnedMicros: true } },
  charges: { where: { status: 'open' } },
  replaces: { select: { id: true, number: true } },
  replacedBy: { select: { id: true, number: true } },
} as const
export type InvoiceDetails = Prisma.InvoiceGetPayload<{ include: typeof INVOICE_DETAILS }>

export function toInvoiceView(
  invoice: Prisma.InvoiceGetPayload<{ include: typeof INVOICE_PARTS }>,
  nowMs: number,
): InvoiceView {
  const money = (micros: bigint): string => toDecimal(micros, invoice.currency)
  return {
    id: invoice.id,
    number: invoice.number,
    kind: invoice.kind,
    status: invoice.status,
    is_overdue:
      invoice.status === 'open' && invoice.blocksAt !== null && invoice.dueAt.getTime() <= overdueBeforeMs(nowMs),
    customer_id: invoice.customerId,
    customer_name: invoice.customer.name,
    license_id: invoice.licenseId,
    currency: invoice.currency,
    subtotal: money(invoice.subtotalMicros),
    tax_name: invoice.taxName,
    tax_rate: toPercent(invoice.taxRatePpm),
    tax: money(invoice.taxMicros),
    total: money(invoice.totalMicros),
    rewards: money(-invoice.rewardsMicros),
    balance: money(invoice.balanceMicros),
    carried: money(invoice.carriedMicros),
    set_off: money(invoice.setOffMicros),
    due: money(invoice.dueMicros),
    issued_at: invoice.issuedAt.toISOString(),
    due_at: invoice.dueAt.toISOString(),
    blocks_at: timeOrNull(invoice.blocksAt),
    settled_at: timeOrNull(invoice.settledAt),
  }
}

/** An invoice that is being charged to a card is due at once, and is not called overdue in the moment that takes. */
export function overdueBeforeMs(nowMs: number): number {
  return nowMs - HOUR_MS
}

export function overdueAt(nowMs: number): Prisma.InvoiceWhereInput {
  return { status: 'open', blocksAt: { not: null }, dueAt: { lte: new Date(overdueBeforeMs(nowMs)) } }
}

export function creditableOf(invoice: InvoiceDetails): bigint {
  return creditableInMoneyOf(invoice) + creditableInRewardsOf(invoice)
}

export function creditableInMoneyOf(invoice: InvoiceDetails): bigint {
  const { status, totalMicros, rewardsMicros, setOffMicros, moneyReturnedMicros, dueMicros, creditNotes } = invoice
  if (status === 'void' || totalMicros <= 0n) return 0n
  const creditedMicros = sumOf(creditNotes.map((note) => note.totalMicros - note.toRewardsMicros))
  const leftMicros = atLeastZero(totalMicros - rewardsMicros - setOffMicros - creditedMicros)
  // What is due can always be let go.
  return leftMicros - least(moneyReturnedMicros, atLeastZero(leftMicros - dueMicros))
}

/** What rewards paid only goes back as rewards. */
export function creditableInRewardsOf({
  status,
  rewardsMicros,
  rewardsReturnedMicros,
  creditNotes,
}: InvoiceDetails): bigint {
  const creditedMicros = sumOf(creditNotes.map((note) => note.toRewardsMicros))
  return status === 'void' ? 0n : atLeastZero(rewardsMicros - rewardsReturnedMicros - creditedMicros)
}

export function toInvoiceDetailView(invoice: InvoiceDetails, nowMs: number): InvoiceDetailView {
  const { currency, usage } = invoice
  const [charge] = invoice.status === 'open' ? invoice.charges : []
  return {
    ...toInvoiceView(invoice, nowMs),
    seller: invoice.seller as Seller,
    buyer: invoice.buyer as Buyer,
    lines: invoice.lines.map((line) => toLineView(toDraftLine(line), currency)),
    requests: Number(sumOf(usage.map(({ requests }) => requests))),
    bytes: Number(sumOf(usage.map(({ bytes }) => bytes))),
    merkle_root: invoice.seal?.merkleRoot ?? null,
    creditable: toDecimal(creditableOf(invoice), currency),
    rewards_earned: toDecimal(invoice.rewardLot?.earnedMicros ?? 0n, currency),
    credit_notes: invoice.creditNotes.map((note) => toCreditNoteView(note, currency)),
    payments: invoice.payments.map(toPaymentView),
    charge: charge
      ? { failure: charge.failure, declines: charge.declines, next_attempt_at: timeOrNull(charge.attemptAt) }
      : null,
    void_reason: invoice.voidReason,
    replaces: invoice.replaces,
    replaced_by: invoice.replacedBy,
  }
}

export function toCreditNoteView(note: CreditNote, currency: string): CreditNoteView {
  const money = (micros: bigint): string => toDecimal(micros, currency)
  return {
    id: note.id,
    number: note.number,
    invoice_id: note.invoiceId,
    reason: note.reason,
    currency,
    subtotal: money(note.subtotalMicros),
    tax: money(note.taxMicros),
    total: money(note.totalMicros),
    off_due: money(note.totalMicros - note.toBalanceMicros - note.toRewardsMicros - note.refundedMicros),
    to_balance: money(note.toBalanceMicros),
    to_rewards: money(note.toRewardsMicros),
    refunded: money(note.refundedMicros),
    issued_at: note.issuedAt.toISOString(),
  }
}
