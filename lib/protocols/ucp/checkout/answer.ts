import type { PlatformPurchase } from '@/lib/billing/purchases/platform/records'
import { type Standing, standingOf } from '@/lib/billing/purchases/platform/standing'
import { termsPath } from '@/lib/billing/purchases/schemas'
import { orderConfirmationOf } from '@/lib/commerce/orders/ids'
import { DAY_MS } from '@/lib/platform/clock'
import { type CheckoutAdditions, extendCheckout } from '../extensions/checkout'
import { type Call, envelopeOf, isActive } from '../wire/call'
import type { Message } from '../wire/messages'
import { DISCOUNT, FULFILLMENT } from '../wire/names'
import { codeWarningsOf, discountsOf } from './discounts'
import { fulfillmentOf } from './fulfillment'
import { estimateNoteOf, isOpen, progressOf, statusOf } from './progress'
import { lineItemOf, totalsOf } from './totals'
import type { Notes } from './wish'

const FOLLOWED_FOR_MS = 30 * DAY_MS

/** A checkout as it stands. `remarks` are about this call alone, and do not change its status. */
export async function checkoutOf(call: Call, purchase: PlatformPurchase, remarks: Message[] = []): Promise<object> {
  const { config, now } = call.context
  const standing = await standingOf(call, purchase)
  const { next, sale, buyer } = standing
  const added = await extensionsOf(call, standing)
  const messages = [...faultsOf(call, standing), ...progressOf(standing), ...added.messages]
  const status = statusOf(next, messages)
  const isOver = status === 'completed' || status === 'canceled'
  const terms = config.portalUrl + termsPath(sale.plan)
  return {
    ucp: { ...envelopeOf(call), payment_handlers: {} },
    id: purchase.id,
    status,
    currency: sale.quote.currency,
    line_items: [lineItemOf(sale)],
    buyer: Object.keys(buyer).length > 0 ? buyer : undefined,
    totals: totalsOf(sale, standing.isEstimate),
    discounts: isActive(call, DISCOUNT) ? discountsOf(call, standing) : undefined,
    fulfillment: isActive(call, FULFILLMENT) ? fulfillmentOf(sale) : undefined,
    ...added.members,
    policies: added.policies,
    messages: [...remarks, ...messages, ...(status === 'canceled' ? [] : estimateNoteOf(standing))],
    links: [{ type: 'terms_of_service', title: `Terms of the ${sale.plan.name} license`, url: terms }],
    expires_at: isOver ? undefined : expiryOf(purchase, now()).toISOString(),
    continue_url: isOver ? undefined : standing.pageUrl,
    order: status === 'completed' ? orderConfirmationOf(config.portalUrl, purchase) : undefined,
  }
}

async function extensionsOf(call: Call, { sale, notes, customerId, next }: Standing): Promise<CheckoutAdditions> {
  const { plan, quote } = sale
  const { extensions: input = {} }: Notes = notes
  const where = { planId: plan.id, version: plan.version }
  const version = await call.context.db.planVersion.findFirstOrThrow({ where, omit: { terms: true } })
  return extendCheckout(call, { plan, version, quote, customerId, input, isOpen: isOpen(next) })
}

function faultsOf(call: Call, standing: Standing): Message[] {
  if (!isOpen(standing.next)) return []
  const { faults = [] }: Notes = standing.notes
  return [...faults, ...(isActive(call, DISCOUNT) ? codeWarningsOf(standing) : [])]
}

/** A confirmed checkout does not expire. A platform that is given no time assumes six hours, so it gets one that moves. */
function expiryOf({ licenseId, expiresAt }: PlatformPurchase, nowMs: number): Date {
  return licenseId ? new Date(Math.ceil(nowMs / DAY_MS) * DAY_MS + FOLLOWED_FOR_MS) : expiresAt
}
