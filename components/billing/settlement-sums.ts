import type { InvoiceDetailView } from '@/lib/billing/invoices/schemas'
import { sumOf, toDecimal, toMicros } from '@/lib/pricing/money'
import type { BillSum } from './bill-table'

function toSignedMicros(decimal: string): bigint {
  return decimal.startsWith('-') ? -toMicros(decimal.slice(1)) : toMicros(decimal)
}

function balanceLabel(totalMicros: bigint, balanceMicros: bigint): string {
  if (balanceMicros < 0n) return 'Credit from the balance'
  return totalMicros + balanceMicros > 0n ? 'Brought forward from earlier invoices' : 'Moved to the balance'
}

/** The steps from an invoice's total to what is due on it. They add up. */
export function settlementSums(invoice: InvoiceDetailView): BillSum[] {
  const { status, currency, total, balance, carried, set_off, due, credit_notes } = invoice
  if (status === 'void') return []
  const balanceMicros = toSignedMicros(balance)
  const steps: [label: string, micros: bigint][] = [
    [balanceLabel(toSignedMicros(total), balanceMicros), balanceMicros],
    ...credit_notes.map(({ number, off_due }): [string, bigint] => [`Credit note ${number}`, -toMicros(off_due)]),
    ['Credit from a later invoice', -toMicros(set_off)],
    ['Carried to the next invoice', -toMicros(carried)],
  ]
  // Not the payments' own amounts: one may be more than was due, or have been taken back by the bank.
  const paidMicros = toSignedMicros(total) + sumOf(steps.map(([, micros]) => micros)) - toMicros(due)
  steps.push(['Paid', -paidMicros])
  return [
    ...steps
      .filter(([, micros]) => micros !== 0n)
      .map(([label, micros]) => ({ label, amount: toDecimal(micros, currency) })),
    { label: 'Amount due', amount: due, isStrong: true },
  ]
}
