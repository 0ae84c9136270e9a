import { confirmPurchase } from '@/lib/billing/purchases/confirming'
import { claimPurchase } from '@/lib/billing/purchases/riding'
import { callerOf } from '@/lib/identity/identity-change'
import { addOwner, linkAgent } from '../agents'
import type { TestPlatform } from './platform'
import type { useUcpPortal } from './portal'

type Portal = ReturnType<typeof useUcpPortal>
type Plan = { slug: string; price: { interval: string } }
export type TestBuyer = Awaited<ReturnType<typeof newBuyer>>

/** The body of a create or an update. */
export function itemOf({ slug, price }: Plan, more: object = {}) {
  return { line_items: [{ item: { id: `${slug}:${price.interval}` }, quantity: 1 }], ...more }
}

/** A customer's owner. `context` is theirs once they have signed in, and `token` is that of an agent that they linked. */
export async function newBuyer(portal: Portal, { kind = 'reader' as 'reader' | 'lab', isVerified = true } = {}) {
  const { services } = portal
  const customerId = await portal.addCustomer(kind)
  const userId = await addOwner(services, customerId)
  const user = await services.db.user.update({
    where: { id: userId },
    data: { emailVerifiedAt: isVerified ? new Date(services.now()) : null },
    include: { memberships: true },
  })
  const scopes = ['dev.ucp.shopping.checkout:manage', 'dev.ucp.shopping.order:read'] as const
  const link = await linkAgent(services, { customerId, userId, scopes: [...scopes] })
  const context = { ...services, caller: callerOf(user, null) }
  return { customerId, userId, email: user.email, context, link, token: link.token }
}

/**
 * What a person does at `continue_url`, up to the payment: a free plan has then started, and a priced one waits for
 * `payForPurchase(buyer.context, { id })`. Left out, `buyer` is someone new.
 */
export async function confirmCheckout(portal: Portal, id: string, given?: TestBuyer, fields: object = {}) {
  const buyer = given ?? (await newBuyer(portal))
  const read = () =>
    portal.services.db.purchase.findUniqueOrThrow({
      where: { id },
      include: { planVersion: { include: { plan: true } } },
    })
  const { customerId, discountCode: code, revision, planVersion } = await read()
  if (!customerId) await claimPurchase(buyer.context, id, buyer.customerId)
  const accepted = { plan_version: planVersion.plan.currentVersion, revision, code, accept_terms: true }
  const status = await confirmPurchase(buyer.context, { id }, { ...accepted, intended_use: 'Answering.', ...fields })
  return { id, buyer, status, licenseId: (await read()).licenseId! }
}

/** Opens a checkout, as a guest's unless there is a `token`, and has a person confirm it. */
export async function buy(
  portal: Portal,
  platform: TestPlatform,
  plan: Plan,
  { buyer, token, code }: { buyer?: TestBuyer; token?: string; code?: string } = {},
) {
  const body = itemOf(plan, code ? { discounts: { codes: [code] } } : {})
  const checkout = await platform.call('create_checkout', { body, token })
  return { checkout, ...(await confirmCheckout(portal, checkout.id, buyer)) }
}
