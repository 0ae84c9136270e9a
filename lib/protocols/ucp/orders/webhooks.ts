import { signMessage } from '@/lib/commerce/keys/signing'
import type { Addressing } from '@/lib/commerce/orders/deliveries/attempt'
import { deliverOrders } from '@/lib/commerce/orders/deliveries/pass'
import { moveWebhook, reasonToWithhold } from '@/lib/commerce/orders/deliveries/recipient'
import type { Order } from '@/lib/commerce/orders/order'
import { SECOND_MS } from '@/lib/platform/clock'
import type { Context } from '@/lib/platform/context'
import { isWayleaveError } from '@/lib/platform/errors'
import type { OrderDelivery, PlatformCheckout } from '@/lib/platform/generated/client'
import { findProfile } from '../calls/profile-cache'
import { ProtocolFault } from '../wire/faults'
import { PROFILE_PATH } from '../wire/names'
import { AUGUST, isVersion } from '../wire/versions'
import { orderDocumentOf } from './document'

/** The worker's pass. */
export function sendOrderWebhooks(context: Context, stopping?: AbortSignal): Promise<void> {
  return deliverOrders(context, { write, address }, stopping)
}

async function write(context: Context, order: Order): Promise<string> {
  const { version } = order.platform
  return JSON.stringify(await orderDocumentOf(context, order, isVersion(version) ? version : AUGUST))
}

async function address(context: Context, delivery: OrderDelivery): Promise<Addressing> {
  const { db, config } = context
  const { purchaseId, webhookId, eventAt, body } = delivery
  const checkout = await db.platformCheckout.findUniqueOrThrow({ where: { purchaseId } })
  // A blocked platform is not even asked for its profile.
  const early = await reasonToWithhold(db, purchaseId)
  if (early) return { withheld: early }
  const url = await presentWebhookOf(context, checkout)
  if (!url) return { withheld: "The platform's profile no longer has a webhook." }
  if (url !== checkout.webhookUrl) await moveWebhook(db, purchaseId, url)
  const late = await reasonToWithhold(db, purchaseId)
  if (late) return { withheld: late }

  const headers = {
    'content-type': 'application/json',
    'ucp-agent': `profile="${config.portalUrl}${PROFILE_PATH}"`,
    'webhook-id': webhookId,
    'webhook-timestamp': String(eventAt.getTime() / SECOND_MS),
  }
  const signed = await signMessage(context, { method: 'POST', url, headers, body })
  return { url, headers: { ...signed, 'user-agent': 'Wayleave (UCP order)' } }
}

/** A refund can come a year after the checkout. If the profile cannot say where it goes, the last known URL stands. */
async function presentWebhookOf(context: Context, checkout: PlatformCheckout): Promise<string | null> {
  try {
    const profile = await findProfile(context, checkout.profileUrl, [])
    return profile.version === checkout.version ? profile.webhookUrl : checkout.webhookUrl
  } catch (error) {
    if (error instanceof ProtocolFault || isWayleaveError(error)) return checkout.webhookUrl
    throw error
  }
}
