import { loadSale, type Sale, withoutDiscountNames } from '@/lib/billing/purchases/platform/sale'
import type { Adjustment } from '@/lib/commerce/orders/adjustments'
import { orderConfirmationOf } from '@/lib/commerce/orders/ids'
import type { Order } from '@/lib/commerce/orders/order'
import type { Services } from '@/lib/platform/context'
import { optionOf } from '../checkout/fulfillment'
import { LINE_ID, lineItemOf, totalsOf } from '../checkout/totals'
import { toMinorUnits } from '../wire/amounts'
import { envelopeOf } from '../wire/call'
import { ORDER } from '../wire/names'
import type { Version } from '../wire/versions'

const THE_LINE = [{ id: LINE_ID, quantity: 1 }]

/** The whole order, for `get_order` and for a webhook. The two versions spell all of it alike. */
export async function orderDocumentOf(services: Services, order: Order, version: Version): Promise<object> {
  const { purchaseId, isUndone } = order
  const sale = saleOf(order, await loadSale(services, purchaseId))
  const count = isUndone ? 0 : 1
  const quantity = { original: 1, total: count, fulfilled: count }
  const delivery = { id: 'start', type: 'delivered', occurred_at: order.placedAt.toISOString(), line_items: THE_LINE }
  const expectation = { id: 'access', method_type: 'digital', destination: {}, line_items: THE_LINE }
  return {
    ucp: envelopeOf({ version, capabilities: [{ name: ORDER, version }] }),
    ...orderConfirmationOf(services.config.portalUrl, { id: purchaseId }),
    checkout_id: purchaseId,
    currency: sale.quote.currency,
    line_items: [{ ...lineItemOf(sale), quantity, status: isUndone ? 'removed' : 'fulfilled' }],
    fulfillment: {
      expectations: [{ ...expectation, description: optionOf(sale).title, fulfillable_on: 'now' }],
      events: [{ ...delivery, description: 'The license has started.' }],
    },
    totals: totalsOf(sale),
    adjustments: order.adjustments.map((adjustment) => writeAdjustment(order, adjustment)),
  }
}

/** The checkout's, until there is an invoice: after a trial, say, or when one is reissued with another tax. */
function saleOf({ invoice, bill, platform }: Order, sale: Sale): Sale {
  const quote = invoice ? { ...sale.quote, ...bill, trial_days: 0 } : sale.quote
  return withoutDiscountNames({ ...sale, quote }, platform)
}

function writeAdjustment({ bill, isUndone }: Order, { at, amountMicros, ...adjustment }: Adjustment): object {
  return {
    ...adjustment,
    occurred_at: at.toISOString(),
    ...(amountMicros !== null && { totals: [{ type: 'total', amount: toMinorUnits(amountMicros, bill.currency) }] }),
    ...(isUndone && adjustment.type === 'cancellation' && { line_items: [{ id: LINE_ID, quantity: -1 }] }),
  }
}
