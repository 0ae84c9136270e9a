import { createQuote } from '@/lib/billing/quotes'
import { listProfileKeys } from '@/lib/commerce/keys/keys'
import { orderIdOf } from '@/lib/commerce/orders/ids'
import { asSystem, type Services } from '@/lib/platform/context'
import { newId } from '@/lib/platform/ids'

/** An order on a license of the customer's that has started, and a UCP key, by the path segment before each id. */
export async function furnishWithOrders(services: Services, customerId: string) {
  const { db } = services
  const system = asSystem(services)
  const {
    id: licenseId,
    planVersionId,
    plan,
  } = await db.license.findFirstOrThrow({
    where: { customerId, startedAt: { not: null } },
    include: { plan: true },
  })
  const [id, at] = [newId('chk'), new Date(services.now())]
  const quote = await createQuote(system, { plan: plan.slug })
  // Nothing listens there.
  const urls = { profileUrl: 'http://127.0.0.1:9/ucp.json', webhookUrl: 'http://127.0.0.1:9/orders' }
  const fields = { id, customerId, licenseId, planVersionId, quote, discountCode: '' }
  const times = { createdAt: at, expiresAt: at, confirmedAt: at }
  await db.purchase.create({
    data: {
      ...fields,
      ...times,
      acceptedBy: 'sign_in',
      platform: { create: { ...urls, isProven: true, version: '2026-08-25' } },
    },
  })
  return { orders: orderIdOf(id), 'ucp-keys': (await listProfileKeys(system)).data[0]!.id }
}
