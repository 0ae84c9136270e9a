import type Stripe from 'stripe'
import type { ChargeOrder } from '../provider'
import { toLineAmount, toStripeAmount } from './amounts'
import { shorten, toSeconds } from './client'

const MAX_ITEMS = 250
const MAX_DESCRIPTION_LENGTH = 500

export type Item = Required<Pick<Stripe.InvoiceItemCreateParams, 'amount' | 'description'>> &
  Pick<Stripe.InvoiceItemCreateParams, 'period'>

/** The order's lines, as far as Stripe can hold them. They always add up to the order's amount. */
export function itemsOf({ lines, currency, amountMicros, invoiceNumber }: ChargeOrder): Item[] {
  const items: Item[] = lines.map(({ description, period, amountMicros }) => ({
    amount: toLineAmount(amountMicros, currency),
    description: shorten(description, MAX_DESCRIPTION_LENGTH),
    ...(period && { period: { start: toSeconds(period.startMs), end: toSeconds(period.endMs) } }),
  }))
  const total = toStripeAmount(amountMicros, currency)
  if (sumOf(items) !== total) items.push({ amount: total - sumOf(items), description: 'Rounding' })
  if (items.length <= MAX_ITEMS) return items

  const rest = items.splice(MAX_ITEMS - 1)
  return [...items, { amount: sumOf(rest), description: `${rest.length} more lines: see invoice ${invoiceNumber}` }]
}

function sumOf(items: Item[]): number {
  return items.reduce((sum, { amount }) => sum + amount, 0)
}
