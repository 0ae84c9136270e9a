import type { InvoiceDetailView } from '@/lib/billing/invoices/schemas'
import { fromDecimal, sumOf, toDecimal } from '@/lib/pricing/money'
import type { BillSum } from './bill-table'

function balanceLabel(totalMicros: bigint, balanceMicros: bigint): string {
  if (balanceMicros < 0n) return 'Credit from the balance'
  return totalMicros + balanceMicros > 0n ? 'Brought forward from earlier invoices' : 'Moved to the balance'
}

/** The steps from an invoice's total to what is due on it. They add up. */
export function settlementSums(invoice: InvoiceDetailView): BillSum[] {
  const { status, currency, total, rewards, balance, carried, set_off, due, credit_notes } = invoice
  if (status === 'void') return []
  const balanceMicros = fromDecimal(balance)
  const rewardsMicros = fromDecimal(rewards)
  const steps: [label: string, micros: bigint][] = [
    [rewardsMicros < 0n ? 'Paid with rewards' : 'Returned to rewards', rewardsMicros],
    [balanceLabel(fromDecimal(total) + rewardsMicros, balanceMicros), balanceMicros],
    ...credit_notes.map(({ number, off_due }): [string, bigint] => [`Credit note ${number}`, -fromDecimal(off_due)]),
    ['Credit from a later invoice', -fromDecimal(set_off)],
    ['Carried to the next invoice', -fromDecimal(carried)],
  ]
  // Not the payments' own amounts: one may be more than was due, or have been taken back by the bank.
  const paidMicros = fromDecimal(total) + sumOf(steps.map(([, micros]) => micros)) - fromDecimal(due)
  steps.push(['Paid', -paidMicros])
  return [
    ...steps
      .filter(([, micros]) => micros !== 0n)
      .map(([label, micros]) => ({ label, amount: toDecimal(micros, currency) })),
    { label: 'Amount due', amount: due, isStrong: true },
  ]
}
