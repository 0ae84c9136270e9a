import { callerOf } from '@/lib/identity/identity-change'
import { memberRoleOf, type UserCaller } from '@/lib/platform/caller'
import type { Context } from '@/lib/platform/context'
import { WayleaveError } from '@/lib/platform/errors'
import type { Customer } from '@/lib/platform/generated/client'
import { BROWSER_ACTS_MS, BROWSER_LIFE_MS, isStillLinked, matches } from './pass'
import { loadPurchase } from './records'
import type { PurchaseRow } from './schemas'

/** A checkout, and the secret in the browser's cookie for it, if there is one. */
export interface Ticket {
  id: string
  browserSecret?: string | undefined
}

/** Someone who may act on a checkout. `context` is for this checkout's steps, and must go nowhere else. */
export interface Buyer {
  context: Context & { caller: UserCaller }
  customer: Customer
  /** Came by the pass, and has not signed in. */
  isGuest: boolean
}

export interface Visit {
  purchase: PurchaseRow
  buyer: Buyer | null
  /** The browser used the pass. It may see the status even when it can no longer act. */
  hasCookie: boolean
}

export async function visitPurchase(context: Context, { id, browserSecret = '' }: Ticket): Promise<Visit> {
  const { caller } = context
  const purchase = await loadPurchase(context.db, id)
  const { customer, passUsedAt, browserHash } = purchase
  const ageMs = context.now() - (passUsedAt?.getTime() ?? 0)
  const hasCookie = matches(browserSecret, browserHash) && ageMs < BROWSER_LIFE_MS

  if (customer && caller.kind === 'user' && !caller.token && memberRoleOf(caller, customer.id)) {
    return { purchase, hasCookie, buyer: { context: { ...context, caller }, customer, isGuest: false } }
  }
  const mayAct = hasCookie && ageMs < BROWSER_ACTS_MS && isStillLinked(purchase)
  return { purchase, hasCookie, buyer: mayAct ? await guestOf(context, purchase) : null }
}

export async function requireBuyer(context: Context, ticket: Ticket): Promise<{ purchase: PurchaseRow; buyer: Buyer }> {
  const { purchase, buyer } = await visitPurchase(context, ticket)
  if (!buyer) throw notTheBuyer()
  return { purchase, buyer }
}

export function notTheBuyer(): WayleaveError {
  return new WayleaveError('forbidden', 'Sign in to the account that this checkout is for, and go on from there.')
}

/** The link's user as the agent would be them, which is also how the audit log names a guest. */
async function guestOf(context: Context, { link, client, customer }: PurchaseRow): Promise<Buyer | null> {
  if (!link || !client || !customer) return null
  const membership = await context.db.membership.findFirst({
    where: { userId: link.userId, customerId: customer.id },
    include: { user: true },
  })
  if (!membership) return null
  const address = context.caller.kind === 'system' ? null : context.caller.address
  const member = callerOf({ ...membership.user, staffRole: null, memberships: [membership] }, address)
  const caller = { ...member, token: { id: link.id, name: client.name, prefix: null } }
  return { context: { ...context, caller }, customer, isGuest: true }
}
