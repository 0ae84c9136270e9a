import type { CreditNote, Dispute, Invoice, License, Payment, Refund } from '@/lib/platform/generated/client'
import { atLeastZero, least, sumOf } from '@/lib/pricing/money'

// What has become of an order since it was placed. Its total and its completed adjustments add up to what the buyer
// is left paying for it, so nothing is counted twice. The words are ours: what staff or a bank typed stays here.

export const ADJUSTMENT_TYPES = ['refund', 'credit', 'dispute', 'payment', 'cancellation'] as const
export const ADJUSTMENT_STATUSES = ['pending', 'completed', 'failed'] as const

export interface Adjustment {
  id: string
  type: (typeof ADJUSTMENT_TYPES)[number]
  status: (typeof ADJUSTMENT_STATUSES)[number]
  at: Date
  /** Below zero for what goes back to the buyer. Null if it is not about money. */
  amountMicros: bigint | null
  description: string
}

type PaymentWithHistory = Payment & { refunds: Refund[]; disputes: Dispute[] }
export type InvoiceWithHistory = Invoice & { creditNotes: CreditNote[]; payments: PaymentWithHistory[] }

const REFUND_STATES = {
  pending: { status: 'pending', description: 'A refund is on its way.' },
  succeeded: { status: 'completed', description: 'The money was sent back the way it came.' },
  failed: { status: 'failed', description: 'The refund did not go through.' },
} as const

const DISPUTE_STATES = {
  open: { status: 'pending', description: "The buyer's bank disputes the payment." },
  lost: { status: 'completed', description: "The buyer's bank took the payment back." },
  won: { status: 'failed', description: 'The dispute is over, and the payment stands.' },
} as const

/** Oldest first. */
export function adjustmentsOf(license: License, invoice: InvoiceWithHistory | null): Adjustment[] {
  const ofMoney = invoice ? [...refundsOf(invoice), ...creditsAndDisputesOf(invoice), ...voidingOf(invoice)] : []
  return [...ofMoney.filter(({ amountMicros }) => amountMicros !== 0n), ...endOf(license)].toSorted(
    (one, other) => one.at.getTime() - other.at.getTime() || (one.id < other.id ? -1 : 1),
  )
}

/** All that was charged has gone back. No refund can reach an odd amount that the provider could not take. */
export function isPaidBack({ status, totalMicros, carriedMicros }: Invoice, adjustments: Adjustment[]): boolean {
  const completed = adjustments.filter((adjustment) => adjustment.status === 'completed')
  const backMicros = -sumOf(completed.map(({ amountMicros }) => amountMicros ?? 0n))
  return backMicros > 0n && backMicros >= totalMicros - (status === 'carried' ? 0n : carriedMicros)
}

/** Only as much as comes off the invoice: the rest returns an overpayment, or pays out a credit that is counted already. */
function refundsOf({ payments, creditNotes, totalMicros }: InvoiceWithHistory): Adjustment[] {
  let leftMicros = atLeastZero(totalMicros - sumOf(creditNotes.map((note) => note.totalMicros)))
  return payments.flatMap((payment) => {
    let { surplusMicros } = payment
    return payment.refunds.flatMap((refund): Adjustment[] => {
      if (refund.isFromBalance) return []
      const { id, createdAt: at, creditedMicros, status } = refund
      let amountMicros = creditedMicros ?? least(atLeastZero(refund.amountMicros - surplusMicros), totalMicros)
      if (status === 'pending') {
        amountMicros = least(amountMicros, leftMicros)
        leftMicros -= amountMicros
        surplusMicros = atLeastZero(surplusMicros - refund.amountMicros)
      }
      const own: Adjustment = { id, type: 'refund', at, amountMicros: -amountMicros, ...REFUND_STATES[status] }
      if (status !== 'failed' || creditedMicros === null) return [own]
      // It failed after its credit note was issued, so the buyer has the amount as credit.
      const description = "Credited to the buyer's account in place of a refund."
      return [own, { ...own, id: `${id}_credit`, type: 'credit', status: 'completed', description }]
    })
  })
}

/** What a bank takes back is owed again. A credit note that then lets it go gives the buyer nothing more. */
function creditsAndDisputesOf({ payments, creditNotes, dueMicros }: InvoiceWithHistory): Adjustment[] {
  const disputes = payments.flatMap((payment) => payment.disputes)
  const lost = disputes.filter(({ status }) => status === 'lost')
  const lostMicrosBy = (at: Date): bigint =>
    sumOf(lost.filter(({ createdAt }) => createdAt <= at).map(({ amountMicros }) => amountMicros))

  let letGoMicros = 0n
  const credits = creditNotes.map((note): Adjustment => {
    const creditMicros = note.totalMicros - note.refundedMicros
    const offDueMicros = creditMicros - note.toBalanceMicros - note.toRewardsMicros
    const letsGoMicros = least(offDueMicros, lostMicrosBy(note.issuedAt) - letGoMicros)
    letGoMicros += letsGoMicros
    const amountMicros = letsGoMicros - creditMicros
    return {
      id: note.id,
      type: 'credit',
      status: 'completed',
      at: note.issuedAt,
      amountMicros,
      description: 'A credit note took this off the invoice.',
    }
  })
  const disputed = disputes.map(
    ({ id, createdAt: at, amountMicros, status }): Adjustment => ({
      id,
      type: 'dispute',
      at,
      amountMicros: -amountMicros,
      ...DISPUTE_STATES[status],
    }),
  )
  const [first] = lost
  if (!first) return [...credits, ...disputed]

  const madeUp: Adjustment = {
    id: `${first.id}_payment`,
    type: 'payment',
    status: 'completed',
    at: new Date(Math.max(first.createdAt.getTime(), ...payments.map(({ paidAt }) => paidAt.getTime()))),
    amountMicros: atLeastZero(sumOf(lost.map(({ amountMicros }) => amountMicros)) - letGoMicros - dueMicros),
    description: 'The disputed amount was paid in another way.',
  }
  return [...credits, ...disputed, madeUp]
}

function voidingOf({ id, status, settledAt, totalMicros }: Invoice): Adjustment[] {
  if (status !== 'void' || !settledAt) return []
  const description = 'The invoice was voided, and nothing is owed.'
  return [
    { id: `${id}_void`, type: 'credit', status: 'completed', at: settledAt, amountMicros: -totalMicros, description },
  ]
}

function endOf({ endedAt, cancelsAt, isByMembership }: License): Adjustment[] {
  const end = { id: 'end', type: 'cancellation', amountMicros: null } as const
  if (endedAt) return [{ ...end, status: 'completed', at: endedAt, description: 'The license has ended.' }]
  // A membership's license always has such a time, which moves on while the membership lasts.
  if (!cancelsAt || isByMembership) return []
  return [{ ...end, status: 'pending', at: cancelsAt, description: 'The license is cancelled, and runs until then.' }]
}
