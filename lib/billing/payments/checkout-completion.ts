import { connectedCollectors } from '@/lib/licensing/collectors'
import type { GateChange } from '@/lib/licensing/gate-change'
import { moveLicense } from '@/lib/licensing/license-moves'
import { loadLicense } from '@/lib/licensing/licenses'
import type { Checkout, Invoice } from '@/lib/platform/generated/client'
import { loadBooks } from '../books'
import { draftInvoice } from '../draft'
import { issueInvoice } from '../invoices/issue'
import { setDue } from '../invoices/settlement'
import { collectableBy } from '../providers/choose'
import type { CheckoutState } from '../providers/provider'
import { draftTopUp } from '../top-up-draft'
import { noteCard } from './cards'
import { startCharge } from './charge-start'
import { recordPayment } from './payments'

/** Gives the payer what the checkout was for, and books the money. */
export async function completeCheckout(
  step: GateChange,
  checkout: Checkout,
  { payment, card }: Extract<CheckoutState, { status: 'complete' }>,
): Promise<void> {
  const { customerId, provider, currency } = checkout
  if (card) await noteCard(step, provider, customerId, card)
  const issued = await deliver(step, checkout, payment !== null)
  if (!payment) return
  const invoiceId = checkout.invoiceId
    ? await latestIssueOf(step, checkout.invoiceId)
    : (issued?.id ?? (await firstInvoiceIssuedMeanwhile(step, checkout)))
  const { externalId, amountMicros, reference } = payment
  if (invoiceId) await carryFraction(step, invoiceId, provider, amountMicros)
  await recordPayment(step, { customerId, invoiceId, provider, currency, externalId, amountMicros, reference })
  // The price or the tax may have gone up while the payer was away.
  if (issued) await startCharge(step, await step.tx.invoice.findUniqueOrThrow({ where: { id: issued.id } }))
}

/** What is due was rounded for the customer's usual provider. This one may have had to leave a fraction of it. */
async function carryFraction(step: GateChange, invoiceId: string, provider: string, paidMicros: bigint): Promise<void> {
  const invoice = await step.tx.invoice.findUniqueOrThrow({ where: { id: invoiceId } })
  const { dueMicros, currency } = invoice
  const collector = connectedCollectors(step.config).find((one) => one.provider === provider)
  if (collector && dueMicros > paidMicros && collectableBy(collector, dueMicros, currency) === paidMicros)
    await setDue(step, invoice, dueMicros, dueMicros - paidMicros)
}

/** Starts the license or invoices the credit, if that is still possible. */
async function deliver(step: GateChange, checkout: Checkout, isPaid: boolean): Promise<Invoice | null> {
  const { purpose, licenseId, creditMicros, currency } = checkout
  if (!licenseId) return null
  const license = await loadLicense(step.tx, licenseId)
  if (purpose === 'top_up' && creditMicros && isPaid && license.status !== 'ended') {
    return issueInvoice(step, {
      licenseId,
      kind: 'top_up',
      draft: draftTopUp(license, creditMicros, currency),
      paidOn: checkout,
    })
  }
  if (purpose !== 'license' || license.status !== 'pending') return null

  await moveLicense(step, license, 'started')
  const asOfMs = step.at.getTime()
  const draft = draftInvoice(await loadBooks(step.tx, licenseId, asOfMs), { asOfMs, usage: null })
  return isPaid && draft?.currency === currency
    ? issueInvoice(step, { licenseId, kind: 'first', draft, paidOn: checkout })
    : null
}

/** Otherwise one who pays an invoice just as it is reissued would have a balance, and be dunned for the new one. */
async function latestIssueOf(step: GateChange, invoiceId: string): Promise<string> {
  const replacement = await step.tx.invoice.findUnique({ where: { replacesId: invoiceId } })
  return replacement ? latestIssueOf(step, replacement.id) : invoiceId
}

/** Staff may have started the license, or had it invoiced for a transfer, while the payer was away. */
async function firstInvoiceIssuedMeanwhile(
  { tx }: GateChange,
  { purpose, licenseId, currency }: Checkout,
): Promise<string | null> {
  if (purpose !== 'license' || !licenseId) return null
  return (await tx.invoice.findFirst({ where: { licenseId, currency, kind: 'first', status: 'open' } }))?.id ?? null
}
