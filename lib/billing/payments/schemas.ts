import { z } from 'zod'
import { type Caller, hasStaffRole } from '@/lib/platform/caller'
import { flagField, idField, timeView } from '@/lib/platform/fields'
import type { Prisma, Refund } from '@/lib/platform/generated/client'
import { listQuery } from '@/lib/platform/paging'
import { atLeastZero, sumOf, toDecimal } from '@/lib/pricing/money'

export const paymentQuery = listQuery.extend({
  customer_id: idField.optional(),
  provider: idField.optional(),
  disputed: flagField.optional().describe('Those with a dispute that is still open.'),
  refund_in_doubt: flagField.optional().describe('Those with a refund that only staff can settle.'),
})

export const paymentView = z
  .object({
    id: z.string(),
    customer_id: z.string(),
    customer_name: z.string(),
    invoice_id: z.string().nullable(),
    invoice_number: z.string().nullable(),
    provider: z.string().describe('airpay, stripe or transfer.'),
    external_id: z.string().nullable().describe("The provider's id for it."),
    reference: z.string(),
    currency: z.string(),
    amount: z.string(),
    refundable: z.string(),
    paid_at: timeView,
    reversal: z
      .object({ at: timeView, reason: z.string() })
      .nullable()
      .describe('Set if the payment no longer counts.'),
    refunds: z.array(
      z.object({
        id: z.string(),
        amount: z.string(),
        reason: z.string(),
        status: z.enum(['pending', 'succeeded', 'failed']),
        is_in_doubt: z.boolean().describe("It is pending, and the provider's answer was lost. Staff must settle it."),
        failure: z.string().nullable().describe("The provider's words. For staff only."),
        created_at: timeView,
      }),
    ),
    disputes: z.array(
      z.object({
        id: z.string(),
        amount: z.string(),
        reason: z.string(),
        status: z.enum(['open', 'won', 'lost']),
        created_at: timeView,
      }),
    ),
  })
  .meta({ id: 'Payment' })
export type PaymentView = z.output<typeof paymentView>

export const PAYMENT_PARTS = {
  customer: { select: { name: true } },
  invoice: { select: { number: true } },
  refunds: { orderBy: { id: 'asc' } },
  disputes: { orderBy: { id: 'asc' } },
} as const
export type PaymentRow = Prisma.PaymentGetPayload<{ include: typeof PAYMENT_PARTS }>

export const IN_DOUBT = { status: 'pending', syncAt: null, sentAt: { not: null } } as const

export function isInDoubt({ status, syncAt, sentAt }: Refund): boolean {
  return status === 'pending' && syncAt === null && sentAt !== null
}

/** What has neither gone back nor is on its way back, by a refund or a dispute. */
export function refundableOf({ amountMicros, refunds, disputes, reversedAt }: PaymentRow): bigint {
  if (reversedAt) return 0n
  const gone = [
    ...refunds.filter(({ status }) => status !== 'failed'),
    ...disputes.filter(({ status }) => status !== 'won'),
  ]
  return atLeastZero(amountMicros - sumOf(gone.map((one) => one.amountMicros)))
}

/** With the provider's errors, if the caller is staff: they can name the publisher's account and its balance. */
export function paymentViewFor(caller: Caller, payment: PaymentRow): PaymentView {
  const view = toPaymentView(payment)
  if (!hasStaffRole(caller, 'viewer')) return view
  const refunds = view.refunds.map((refund, place) => ({ ...refund, failure: payment.refunds[place]?.failure ?? null }))
  return { ...view, refunds }
}

/** As its lab may see it. */
export function toPaymentView(payment: PaymentRow): PaymentView {
  const money = (micros: bigint): string => toDecimal(micros, payment.currency)
  return {
    id: payment.id,
    customer_id: payment.customerId,
    customer_name: payment.customer.name,
    invoice_id: payment.invoiceId,
    invoice_number: payment.invoice?.number ?? null,
    provider: payment.provider,
    external_id: payment.externalId,
    reference: payment.reference,
    currency: payment.currency,
    amount: money(payment.amountMicros),
    refundable: money(refundableOf(payment)),
    paid_at: payment.paidAt.toISOString(),
    reversal: payment.reversedAt && { at: payment.reversedAt.toISOString(), reason: payment.reversalReason ?? '' },
    refunds: payment.refunds.map((refund) => ({
      id: refund.id,
      amount: money(refund.amountMicros),
      reason: refund.reason,
      status: refund.status,
      is_in_doubt: isInDoubt(refund),
      failure: null,
      created_at: refund.createdAt.toISOString(),
    })),
    disputes: payment.disputes.map(({ id, amountMicros, reason, status, createdAt }) => ({
      id,
      amount: money(amountMicros),
      reason,
      status,
      created_at: createdAt.toISOString(),
    })),
  }
}
