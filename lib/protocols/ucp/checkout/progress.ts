import type { Next, Standing } from '@/lib/billing/purchases/platform/standing'
import { isFree } from '@/lib/pricing/price'
import type { Message, Severity } from '../wire/messages'

// What a platform is told of how a checkout stands. It is never `ready_for_complete`: only a person completes one.

export type Status = 'incomplete' | 'requires_escalation' | 'complete_in_progress' | 'completed' | 'canceled'

export const CHECKOUT_SCOPE = 'dev.ucp.shopping.checkout:manage'

const LINE = '$.line_items[0]'

function error(code: string, severity: Severity, content: string, path?: string): Message {
  return { type: 'error', code, severity, content, path }
}

function info(code: string, content: string): Message {
  return { type: 'info', code, content }
}

export function heldText(licenseStatus: string): string {
  return `The buyer has a license on this plan already, which is ${licenseStatus}.`
}

const WAITS: Record<Exclude<Next['kind'], 'confirm' | 'held' | 'declined' | 'complete'>, Message> = {
  off_sale: error('item_unavailable', 'recoverable', 'This plan is no longer on offer. Choose another.', LINE),
  verification: error(
    'verification_required',
    'requires_buyer_input',
    "The terms are accepted. The order goes on once the buyer's e-mail address is confirmed, or the publisher approves it. The checkout's page says which. Nothing is charged before that.",
  ),
  approval: info(
    'approval_pending',
    'The terms are accepted, and the publisher has yet to approve the order. Nothing is charged before that. The buyer is mailed the answer.',
  ),
  payment: error('payment_required', 'requires_buyer_input', "The buyer has yet to pay, on the checkout's page."),
  transfer: error(
    'transfer_pending',
    'requires_buyer_input',
    "The license starts once the buyer's bank transfer has arrived. The checkout's page says how to pay.",
  ),
  provider: error(
    'payment_pending',
    'requires_buyer_input',
    "The buyer went to pay, and the payment provider has not confirmed a payment yet. If they paid, there is nothing more to do. If not, they go on from the checkout's page.",
  ),
  cancelled: info('checkout_canceled', 'This checkout was canceled. Nothing is owed for it.'),
  expired: info('checkout_expired', 'Nobody confirmed this checkout within its hour. Open a new one.'),
}

export function isOpen({ kind }: Next): boolean {
  return kind === 'confirm' || kind === 'held' || kind === 'off_sale'
}

export function statusOf({ kind }: Next, messages: Message[]): Status {
  if (kind === 'complete') return 'completed'
  if (kind === 'cancelled' || kind === 'expired' || kind === 'declined') return 'canceled'
  if (kind === 'approval') return 'complete_in_progress'
  const isFixable = messages.some((message) => message.type === 'error' && message.severity === 'recoverable')
  return isFixable ? 'incomplete' : 'requires_escalation'
}

export function progressOf(standing: Standing): Message[] {
  const { next } = standing
  if (next.kind === 'complete') return []
  if (next.kind === 'confirm') return beforeConfirming(standing, next)
  if (next.kind === 'declined') {
    const why = next.reason ? ` The reason given: ${next.reason}` : ''
    return [error('order_declined', 'unrecoverable', `The publisher declined the order. Nothing is owed.${why}`)]
  }
  if (next.kind !== 'held') return [WAITS[next.kind]]
  if (next.licenseStatus !== 'pending') {
    return [error('already_licensed', 'recoverable', `${heldText(next.licenseStatus)} Choose another.`, LINE)]
  }
  const content =
    "The buyer has asked for this plan before, and can go on with that request on the checkout's page. It keeps the price and the code that it was made with, so these totals can change."
  return [error('request_pending', 'requires_buyer_review', content)]
}

function beforeConfirming({ sale: { plan }, customerId }: Standing, next: Next & { kind: 'confirm' }): Message[] {
  const deeds = `${customerId ? '' : 'signs in or up, '}accepts the terms${isFree(plan.price) ? '' : ' and pays'}`
  const messages = [
    error('buyer_review_required', 'requires_buyer_review', `The buyer ${deeds} on the checkout's page.`),
  ]
  if (next.needsApproval) {
    const first =
      plan.approval === 'manual' || !customerId
        ? 'The publisher approves each order of this plan'
        : "This order needs the publisher's approval, or the buyer's e-mail address to be confirmed"
    const content = `${first}. The license does not start, and nothing is charged, before that.`
    messages.push({ type: 'warning', code: 'approval_required', path: LINE, content })
  }
  if (next.hasPlanChanged) {
    const content = 'The plan has changed since it was put in this checkout. These are its new price and terms.'
    messages.push({ type: 'warning', code: 'item_changed', path: LINE, content })
  }
  if (customerId) return messages
  const hint = `An account that is linked with the scope ${CHECKOUT_SCOPE} gets its own discounts and tax rate here, and may skip the sign-in.`
  return [...messages, info('identity_optional', hint)]
}

export function estimateNoteOf({ isEstimate, sale }: Standing): Message[] {
  const content =
    "This is the price for a new customer. The checkout's page has the buyer's own, with their discounts and tax."
  return isEstimate && !isFree(sale.plan.price) ? [{ ...info('totals_estimated', content), path: '$.totals' }] : []
}
