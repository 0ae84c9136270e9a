import { findOrderById, type Order } from '@/lib/commerce/orders/order'
import { memberRoleOf } from '@/lib/platform/caller'
import { linkRequired } from '../calls/challenge'
import type { Call } from '../wire/call'
import { errorOutcome, unrecoverable } from '../wire/messages'
import { ORDER } from '../wire/names'
import type { Operation } from '../wire/operation'
import { orderDocumentOf } from './document'

const READ_SCOPE = 'dev.ucp.shopping.order:read'
const UNPROVEN = "To read an order, sign the request with a key of your profile, or send the buyer's token."

export const ORDER_OPERATIONS: Operation[] = [
  {
    name: 'get_order',
    description:
      "Reads the order of a completed checkout, with its refunds and cancellation. Needs the buyer's token, or the signature of the platform that placed it.",
    route: 'GET /orders/{id}',
    capability: ORDER,
    scopes: [READ_SCOPE, 'dev.ucp.shopping.order:manage'],
    async answer(call, { id }) {
      const { context, version, agent, platform } = call
      // Before the look-up, so that the refusal is the same whether or not there is such an order.
      if (!agent && !platform.isProven) throw linkRequired(call, READ_SCOPE, UNPROVEN)
      const order = await findOrderById(context.db, id)
      if (!order || !mayRead(call, order)) {
        return errorOutcome(version, [unrecoverable('not_found', 'There is no such order.')])
      }
      return { status: 200, body: await orderDocumentOf(context, order, version) }
    },
  },
]

function mayRead({ agent, platform }: Call, order: Order): boolean {
  if (platform.isProven && platform.profileUrl === order.platform.profileUrl) return true
  return agent !== null && Boolean(memberRoleOf(agent.caller, order.customer.id))
}
