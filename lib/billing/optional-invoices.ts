import type { GateChange } from '@/lib/licensing/gate-change'
import type { LicenseRow } from '@/lib/licensing/license-schemas'
import { totalOf } from '@/lib/pricing/month'
import { loadBooks } from './books'
import { type Draft, draftInvoice } from './draft'
import { issueCreditNote } from './invoices/credit-notes'
import { dunningFrom } from './invoices/dunning-times'
import { issueInvoice } from './invoices/issue'
import { creditableOf, INVOICE_DETAILS, type InvoiceDetails } from './invoices/schemas'
import { refreshUnpaidFrom } from './invoices/settlement'
import { isVoidable, markVoid } from './invoices/voiding'
import { markForReview } from './loyalty/due'
import { loadBillingSettings } from './settings'

// Invoices that nobody has to pay: top-ups, and the first of a license that has not started.

/** A license's months begin when it is paid for, so the lines of an invoice before that have no dates. */
export function withoutDates(draft: Draft): Draft {
  return { ...draft, lines: draft.lines.map((line) => ({ ...line, period: null })) }
}

/** Keeps them in line with what has become of the license. */
export async function tidyOptionalInvoices(step: GateChange, license: LicenseRow): Promise<void> {
  const { id: licenseId, status, startedAt } = license
  const where = { licenseId, status: 'open', blocksAt: null } as const
  for (const invoice of await step.tx.invoice.findMany({ where, include: INVOICE_DETAILS })) {
    if (invoice.kind === 'first' && startedAt) await makeOwed(step, invoice)
    else if (status === 'pending') await replaceIfOutdated(step, invoice)
    else if (status === 'ended')
      await takeBack(step, invoice, startedAt ? 'The license has ended.' : 'The license did not start.')
  }
}

async function makeOwed(step: GateChange, invoice: InvoiceDetails): Promise<void> {
  const { graceDays } = await loadBillingSettings(step.tx)
  await step.tx.invoice.update({ where: { id: invoice.id }, data: dunningFrom(invoice, step.at, graceDays) })
  await refreshUnpaidFrom(step, invoice.licenseId)
  await markForReview(step, invoice.customerId)
}

/** Otherwise the lab would have to pay the old price to start. One that is partly paid is put right after the start. */
async function replaceIfOutdated(step: GateChange, invoice: InvoiceDetails): Promise<void> {
  const { licenseId, subtotalMicros } = invoice
  const asOfMs = step.at.getTime()
  const books = await loadBooks(step.tx, licenseId, asOfMs)
  const draft = draftInvoice({ ...books, invoicedLines: [] }, { asOfMs, usage: null })
  if (!isVoidable(invoice) || (draft && totalOf(draft.lines) === subtotalMicros)) return
  await markVoid(step, invoice, "The license's price has changed.", draft !== null)
  if (draft) await issueInvoice(step, { licenseId, kind: 'first', draft: withoutDates(draft), replaces: invoice })
}

/** What has been paid on it goes to the balance. */
async function takeBack(step: GateChange, invoice: InvoiceDetails, reason: string): Promise<void> {
  if (isVoidable(invoice)) return markVoid(step, invoice, reason)
  const totalMicros = creditableOf(invoice)
  if (totalMicros > 0n) await issueCreditNote(step, invoice, { totalMicros, reason, isRefund: false })
}
