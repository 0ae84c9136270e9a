import { loadInvoice, requireInvoiceAccess } from '@/lib/billing/invoices/invoices'
import { invoiceLink } from '@/lib/billing/invoices/mail'
import type { Buyer, Seller } from '@/lib/billing/invoices/parties'
import type { InvoiceDetails } from '@/lib/billing/invoices/schemas'
import { publicKeysUrl } from '@/lib/evidence/links'
import { sealIfSmall } from '@/lib/evidence/sealing'
import type { Context } from '@/lib/platform/context'
import type { Invoice } from '@/lib/platform/generated/client'
import { formatMicros } from '@/lib/pricing/money'
import { toPercent } from '@/lib/pricing/percent'
import { printDate, printPeriod } from './dates'
import { type Content, type Mark, type Sum, textSection, toParty } from './model'

/** As it was issued. Only the mark tells of payments, credit notes or a voiding since. */
export async function invoiceContent(context: Context, invoiceId: string): Promise<Content> {
  const { id } = await requireInvoiceAccess(context, invoiceId, 'viewer')
  // An invoice is payable without its seal. The admin is shown why there is none.
  await sealIfSmall(context, id).catch(() => {})
  const invoice = await loadInvoice(context.db, id)
  const { number, currency, replaces } = invoice
  const [seller, buyer] = [invoice.seller as Seller, invoice.buyer as Buyer]
  const askedMicros = invoice.totalMicros - invoice.rewardsMicros + invoice.balanceMicros
  const asked = formatMicros(askedMicros, currency)
  const isAsking = askedMicros > 0n
  const items = invoice.lines.map((line) => ({
    description: line.description,
    detail: line.detail,
    period: printPeriod(line.periodStart, line.periodEnd),
    amount: formatMicros(line.amountMicros, currency),
  }))
  const transfer = `${seller.bank_instructions}\nReference: ${number}`
  const evidence = `The requests behind it: ${context.config.portalUrl}/documents/invoices/${id}/events.csv`

  return {
    title: 'Invoice',
    reference: number,
    date: invoice.issuedAt,
    mark: markOf(invoice, askedMicros),
    facts: [
      { label: 'Invoice number', value: number },
      { label: 'Date of issue', value: printDate(invoice.issuedAt) },
      ...(isAsking ? [{ label: 'Date due', value: printDate(invoice.dueAt) }] : []),
      ...(replaces ? [{ label: 'Replaces', value: replaces.number }] : []),
      { label: 'Currency', value: currency },
      { label: 'License', value: invoice.licenseId },
    ],
    parties: [toParty('From', seller), toParty('Bill to', buyer)],
    headline: isAsking ? `${asked} due on ${printDate(invoice.dueAt)}` : 'Nothing to pay',
    sections: [
      { kind: 'items', items, sums: [...taxSums(invoice, invoice, 'Total'), ...dueSums(invoice, askedMicros)] },
      ...textSection(buyer.tax_note),
      ...textSection(isAsking && seller.bank_instructions ? transfer : null, 'To pay by bank transfer'),
      ...textSection(sealText(context.config.portalUrl, invoice), 'Signed statement'),
    ],
    footer: [invoice.usage.length > 0 && evidence, seller.footer].filter(Boolean).join('\n'),
  }
}

function sealText(portalUrl: string, { id, seal }: InvoiceDetails): string {
  return [
    seal ? `Merkle root: ${seal.merkleRoot}` : 'It had not been sealed when this copy was made.',
    `Download: ${invoiceLink(portalUrl, id)}`,
    `Public keys: ${publicKeysUrl(portalUrl)}`,
  ].join('\n')
}

export function taxLabel({ taxName, taxRatePpm }: Invoice): string {
  return `${taxName} (${toPercent(taxRatePpm)}%)`
}

/** `figures` are the invoice's own, or those of a credit note on it. */
export function taxSums(
  invoice: Invoice,
  figures: Pick<Invoice, 'subtotalMicros' | 'taxMicros' | 'totalMicros'>,
  totalLabel: string,
): Sum[] {
  const money = (micros: bigint): string => formatMicros(micros, invoice.currency)
  return [
    { label: 'Subtotal', amount: money(figures.subtotalMicros) },
    { label: taxLabel(invoice), amount: money(figures.taxMicros) },
    { label: totalLabel, amount: money(figures.totalMicros), isStrong: true },
  ]
}

function dueSums({ balanceMicros, rewardsMicros, totalMicros, currency }: Invoice, askedMicros: bigint): Sum[] {
  const due = { label: 'Amount due', amount: formatMicros(askedMicros, currency), isStrong: true }
  const added = totalMicros < 0n && askedMicros === 0n ? 'Credited to your balance' : 'Brought forward'
  const steps = [
    { label: rewardsMicros > 0n ? 'Paid with rewards' : 'Returned to your rewards', micros: -rewardsMicros },
    { label: balanceMicros < 0n ? 'Paid from your balance' : added, micros: balanceMicros },
  ].filter(({ micros }) => micros !== 0n)
  return [...steps.map(({ label, micros }) => ({ label, amount: formatMicros(micros, currency) })), due]
}

function markOf(invoice: InvoiceDetails, askedMicros: bigint): Mark | null {
  const { status, dueMicros, carriedMicros, setOffMicros, currency, creditNotes, payments, replacedBy } = invoice
  const settled = printDate(invoice.settledAt ?? invoice.issuedAt)
  const markWith = (label: string, tone: Mark['tone'], ...notes: (string | false | null)[]): Mark => {
    const numbers = creditNotes.map((note) => note.number).join(', ')
    const carried = `${formatMicros(carriedMicros, currency)} is left for the next invoice.`
    const setOff = `${formatMicros(setOffMicros, currency)} was taken off by a later invoice.`
    const moved = status === 'void' ? [] : [setOffMicros > 0n && setOff, carriedMicros > 0n && carried]
    const all = [...notes, ...moved, numbers && `Credited by ${numbers}.`]
    return { label, tone, note: all.filter(Boolean).join(' ') }
  }

  if (status === 'void') {
    const replacement = replacedBy && `${replacedBy.number} takes its place.`
    return markWith('Void', 'bad', `Voided on ${settled}. Do not pay it.`, replacement, invoice.voidReason)
  }
  if (status === 'carried') return markWith('Carried forward', 'warning', 'There is nothing to pay now.')
  if (status === 'paid') {
    if (payments.length === 0 && creditNotes.length > 0) return markWith('Credited', 'good', 'There is nothing to pay.')
    return askedMicros > 0n ? markWith('Paid', 'good', `Settled on ${settled}.`) : null
  }
  const due = formatMicros(dueMicros, currency)
  // Otherwise its bank instructions would invite a second payment.
  if (invoice.charges.some(({ declines }) => declines === 0))
    return markWith('Open', 'warning', `${due} is being charged to the saved card, so no transfer is needed.`)
  return dueMicros === askedMicros ? null : markWith('Open', 'warning', `${due} is still to pay.`)
}
