import type { LineView } from '@/lib/billing/line-view'
import type { Sale } from '@/lib/billing/purchases/platform/sale'
import { toMinorUnits } from '../wire/amounts'
import { variantIdOf } from '../wire/item-ids'

/** A checkout has one line. */
export const LINE_ID = 'li_1'

export interface Total {
  type: string
  display_text: string
  amount: number
}

export interface LineItem {
  id: string
  item: { id: string; title: string; price: number }
  quantity: 1
  totals: Total[]
}

/** A checkout that bought nothing used no code. */
export function discountLinesOf({ quote, isHeld }: Sale): LineView[] {
  return isHeld ? [] : quote.lines.filter(({ kind }) => kind === 'discount')
}

function feeOf({ quote: { lines, currency } }: Sale): number {
  return sum(lines.filter(({ kind }) => kind !== 'discount').map(({ amount }) => toMinorUnits(amount, currency)))
}

function sum(amounts: number[]): number {
  return amounts.reduce((total, amount) => total + amount, 0)
}

export function lineItemOf(sale: Sale): LineItem {
  const { slug, name, price } = sale.plan
  const amount = feeOf(sale)
  return {
    id: LINE_ID,
    item: { id: variantIdOf(slug, price.interval), title: name, price: amount },
    quantity: 1,
    totals: [
      { type: 'subtotal', display_text: 'Subtotal', amount },
      { type: 'total', display_text: 'Total', amount },
    ],
  }
}

/** What the buyer is asked to pay first. Each amount is a line of the bill, so nothing is rounded here. */
export function totalsOf(sale: Sale, isEstimate = false): Total[] {
  const { currency, interval, tax, tax_name, tax_rate } = sale.quote
  const fee = feeOf(sale)
  const priced = [
    { type: 'subtotal', display_text: fee > 0 ? `First ${interval}` : 'Subtotal', amount: fee },
    ...discountLinesOf(sale).map(({ description, amount }) => ({
      type: 'discount',
      display_text: description,
      amount: toMinorUnits(amount, currency),
    })),
  ]
  const waiver = waiverOf(sale)
  const last = waiver
    ? { ...waiver, amount: -sum(priced.map(({ amount }) => amount)) }
    : { type: 'tax', display_text: `${tax_name} (${tax_rate}%)`, amount: toMinorUnits(tax, currency) }
  const rows = last.amount === 0 ? priced : [...priced, last]
  const display_text = isEstimate && fee > 0 ? 'Estimated total' : 'Total'
  return [...rows, { type: 'total', display_text, amount: sum(rows.map(({ amount }) => amount)) }]
}

/** Why the fee is not asked for now, if it is not. */
function waiverOf({ isHeld, quote: { trial_days } }: Sale): Omit<Total, 'amount'> | null {
  if (isHeld) return { type: 'already_licensed', display_text: 'Covered by the license that you have' }
  return trial_days > 0 ? { type: 'trial', display_text: `Not due during the ${trial_days}-day trial` } : null
}
