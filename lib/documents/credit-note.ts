import type { Buyer, Seller } from '@/lib/billing/invoices/parties'
import { ownedRecord } from '@/lib/licensing/access'
import type { Context } from '@/lib/platform/context'
import { lookupKey } from '@/lib/platform/fields'
import { formatMicros } from '@/lib/pricing/money'
import { printDate } from './dates'
import { taxSums } from './invoice'
import { type Content, textSection, toParty } from './model'

/** Between the parties as its invoice names them. */
export async function creditNoteContent({ db, caller }: Context, creditNoteId: string): Promise<Content> {
  const found = await db.creditNote.findUnique({ where: { id: lookupKey(creditNoteId) }, include: { invoice: true } })
  const access = { staffAtLeast: 'viewer', noun: 'credit note' } as const
  const note = ownedRecord(caller, found, ({ invoice }) => invoice.customerId, access)
  const { invoice, totalMicros, toBalanceMicros, toRewardsMicros, refundedMicros } = note
  const [seller, buyer] = [invoice.seller as Seller, invoice.buyer as Buyer]
  const money = (micros: bigint): string => formatMicros(micros, invoice.currency)
  const item = {
    description: `Credit on invoice ${invoice.number}`,
    detail: note.reason,
    period: '',
    amount: money(note.subtotalMicros),
  }
  const shares = [
    { label: 'Taken off the amount due', micros: totalMicros - toBalanceMicros - toRewardsMicros - refundedMicros },
    { label: 'Added to your balance', micros: toBalanceMicros },
    { label: 'Returned to your rewards', micros: toRewardsMicros },
    { label: 'Paid back', micros: refundedMicros },
  ]
    .filter(({ micros }) => micros !== 0n)
    .map(({ label, micros }) => ({ label, amount: money(micros) }))

  return {
    title: 'Credit note',
    reference: note.number,
    date: note.issuedAt,
    mark: null,
    facts: [
      { label: 'Credit note number', value: note.number },
      { label: 'Date of issue', value: printDate(note.issuedAt) },
      { label: 'For invoice', value: `${invoice.number} of ${printDate(invoice.issuedAt)}` },
      { label: 'Currency', value: invoice.currency },
    ],
    parties: [toParty('From', seller), toParty('Credit to', buyer)],
    headline: `${money(totalMicros)} credited`,
    sections: [
      { kind: 'items', items: [item], sums: [...taxSums(invoice, note, 'Total credited'), ...shares] },
      ...textSection(buyer.tax_note),
    ],
    footer: seller.footer,
  }
}
