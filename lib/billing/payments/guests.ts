import { collectorOf } from '@/lib/licensing/collectors'
import type { LicenseRow } from '@/lib/licensing/license-schemas'
import { priceOfLicense } from '@/lib/licensing/offer'
import type { Change } from '@/lib/platform/change'
import type { Transaction } from '@/lib/platform/database'
import { WayleaveError } from '@/lib/platform/errors'
import type { Customer } from '@/lib/platform/generated/client'
import { toMicros } from '@/lib/pricing/money'
import { chargesForUsage, isFree, type Price } from '@/lib/pricing/price'
import { loadBooks } from '../books'
import { draftInvoice } from '../draft'
import { loadCreditToSpend } from '../entries'
import { type BillView, toBillView } from '../line-view'
import { withoutDates } from '../optional-invoices'
import { collectableBy } from '../providers/choose'
import { loadTax } from '../tax'

// A guest pays for a customer without having signed in, and may well be the customer's agent. So a guest can spend
// nothing, and make the customer owe nothing, beyond what a payment that is made afresh pays for.

export const SIGN_IN_REASONS = {
  lab_terms: 'These terms bind your lab, and there is no payment to show that a person accepted them.',
  trial: 'This plan begins with a trial, which turns into charges.',
  usage: 'This plan bills its usage afterwards.',
  transfer: 'This plan is paid by invoice and bank transfer.',
  nothing_first: 'This plan has a price, but nothing to pay at the start.',
  // One reason for both, so that an agent does not learn which.
  saved_means: 'Your account has credit or a saved way to pay, which this plan would use.',
} as const
export type SignInReason = keyof typeof SIGN_IN_REASONS

export interface Deal {
  customer: Customer
  price: Price
  trialDays: number
  /** Of the first period. */
  bill: BillView
}

/** Null if a guest may go ahead. */
export async function reasonToSignIn(
  step: Pick<Change, 'tx' | 'config' | 'at'>,
  { customer, price, trialDays, bill }: Deal,
): Promise<SignInReason | null> {
  const { currency } = price
  if (isFree(price)) return customer.kind === 'reader' ? null : 'lab_terms'
  if (trialDays > 0) return 'trial'
  if (chargesForUsage(price) && !price.prepaid) return 'usage'
  const collector = await collectorOf(step, customer, currency)
  if (collector.way === 'transfer') return 'transfer'
  if (collectableBy(collector, toMicros(bill.total), currency) === 0n) return 'nothing_first'
  const hasCredit = (await loadCreditToSpend(step, { customerId: customer.id, currency })) > 0n
  return hasCredit || collector.card ? 'saved_means' : null
}

export function refuseGuest(reason: SignInReason | null): void {
  if (reason) throw new WayleaveError('forbidden', `${SIGN_IN_REASONS[reason]} Sign in to go on.`)
}

/** Of a license that has not started, whether or not it has been invoiced. */
export async function dealOfLicense(db: Transaction, license: LicenseRow, at: Date): Promise<Deal> {
  const { id, customer, trialDays } = license
  const price = priceOfLicense(license)
  const asOfMs = at.getTime()
  const books = { ...(await loadBooks(db, id, asOfMs)), invoicedLines: [] }
  const draft = trialDays > 0 ? null : draftInvoice(books, { asOfMs, usage: null })
  const lines = draft ? withoutDates(draft).lines : []
  return { customer, price, trialDays, bill: toBillView(lines, price.currency, await loadTax(db, customer.id)) }
}
