import { billView } from '@/lib/billing/line-view'
import { ownedRecord, visibleCustomers } from '@/lib/licensing/access'
import type { Context } from '@/lib/platform/context'
import type { Prisma } from '@/lib/platform/generated/client'
import { containing, type List, parseQuery, readList } from '@/lib/platform/paging'
import { toDecimal } from '@/lib/pricing/money'
import { findPurchaseId, orderConfirmationOf } from './ids'
import { findOrderById, IS_ORDER, ORDER_PARTS, type Order, toOrder } from './order'
import { type OrderView, orderQuery, UNDELIVERED, type WebhookState } from './schemas'

const HAS_UNDELIVERED = { status: { in: [...UNDELIVERED] } }

export async function getOrder(context: Context, id: string): Promise<OrderView> {
  const found = await findOrderById(context.db, id)
  const access = { staffAtLeast: 'viewer', noun: 'order' } as const
  const order = ownedRecord(context.caller, found, ({ customer }) => customer.id, access)
  return toView(context, order, await loadWebhookStates(context, [order]))
}

/** By their checkouts, newest first. Staff see all; a customer sees its own. */
export async function listOrders(context: Context, input?: unknown): Promise<List<OrderView>> {
  const { db, caller } = context
  const query = parseQuery(orderQuery, input)
  const { search, webhook } = query
  const where: Prisma.PurchaseWhereInput = {
    ...IS_ORDER,
    customerId: visibleCustomers(caller, query.customer_id),
    licenseId: query.license_id,
    AND: webhook && { platform: withWebhookState(webhook) },
    ...(search && {
      OR: [
        { id: (await findPurchaseId(db, search)) ?? search },
        { customer: { name: containing(search) } },
        { planVersion: { name: containing(search) } },
        { platform: { profileUrl: containing(search) } },
      ],
    }),
  }
  const list = await readList(query, {
    table: db.purchase,
    where,
    find: (page) => db.purchase.findMany({ ...page, include: ORDER_PARTS }),
  })
  const orders = list.data.map(toOrder)
  const states = await loadWebhookStates(context, orders)
  return { ...list, data: orders.map((order) => toView(context, order, states)) }
}

/** By purchase, of those that have a delivery. */
async function loadWebhookStates({ db }: Context, orders: Order[]): Promise<Map<string, WebhookState>> {
  const seen = await db.orderDelivery.groupBy({
    by: ['purchaseId', 'status'],
    where: { purchaseId: { in: orders.map(({ purchaseId }) => purchaseId) } },
  })
  const states = new Map<string, WebhookState>()
  for (const { purchaseId, status } of seen) {
    if (status !== 'superseded' && (status !== 'delivered' || !states.has(purchaseId))) states.set(purchaseId, status)
  }
  return states
}

function withWebhookState(state: WebhookState): Prisma.PlatformCheckoutWhereInput {
  if (state === 'none') return { webhookUrl: null }
  if (state === 'delivered') return { deliveries: { some: { status: state }, none: HAS_UNDELIVERED } }
  const inState = { deliveries: { some: { status: state } } }
  return state === 'pending' ? { OR: [inState, { webhookUrl: { not: null }, deliveries: { none: {} } }] } : inState
}

function toView({ config }: Context, order: Order, states: Map<string, WebhookState>): OrderView {
  const { purchaseId, platform, customer, plan, invoice, bill } = order
  return {
    ...orderConfirmationOf(config.portalUrl, { id: purchaseId }),
    checkout_id: purchaseId,
    platform: platform.profileUrl,
    is_signed: platform.isProven,
    version: platform.version,
    customer_id: customer.id,
    customer_name: customer.name,
    license_id: order.licenseId,
    plan: plan.slug,
    plan_name: plan.name,
    bought_nothing: order.boughtNothing,
    invoice_id: invoice?.id ?? null,
    invoice_number: invoice?.number ?? null,
    bill: billView.parse(bill),
    adjustments: order.adjustments.map(({ at, amountMicros, ...adjustment }) => ({
      ...adjustment,
      occurred_at: at.toISOString(),
      amount: amountMicros === null ? null : toDecimal(amountMicros, bill.currency),
    })),
    webhook: states.get(purchaseId) ?? (platform.webhookUrl ? 'pending' : 'none'),
    placed_at: order.placedAt.toISOString(),
  }
}
