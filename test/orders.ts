import { listProfileKeys } from '@/lib/commerce/keys/keys'
import { orderIdOf } from '@/lib/commerce/orders/ids'
import { asSystem, type Services } from '@/lib/platform/context'
import { newId } from '@/lib/platform/ids'

interface Placer {
  profileUrl: string
  webhookUrl: string | null
  version: string
}

const FREE = {
  currency: 'USD',
  lines: [],
  subtotal: '0.00',
  tax_name: 'Tax',
  tax_rate: '0',
  tax: '0.00',
  total: '0.00',
}

/** Makes a license that has started into a platform's order, at a fraction of a checkout's cost. Gives the checkout's id. */
export async function addOrder({ db, now }: Services, licenseId: string, { profileUrl, webhookUrl, version }: Placer) {
  const { customerId, planVersionId, trialDays, plan } = await db.license.findUniqueOrThrow({
    where: { id: licenseId },
    include: { plan: true },
  })
  const [id, at] = [newId('chk'), new Date(now())]
  const quote = { ...FREE, plan: plan.slug, plan_version: 1, interval: 'month', trial_days: trialDays }
  const times = { createdAt: at, expiresAt: at, confirmedAt: at }
  await db.purchase.createMany({
    data: { id, customerId, planVersionId, quote, discountCode: '', acceptedBy: 'sign_in', ...times },
  })
  await db.platformCheckout.createMany({
    data: { purchaseId: id, profileUrl, webhookUrl, version, isProven: true, finalQuote: quote },
  })
  await db.purchase.updateMany({ where: { id }, data: { licenseId } })
  return id
}

/** An order on a license of the customer's that has started, and a UCP key, by the path segment before each id. */
export async function furnishWithOrders(services: Services, customerId: string) {
  const license = await services.db.license.findFirstOrThrow({ where: { customerId, startedAt: { not: null } } })
  // Nothing listens there.
  const urls = { profileUrl: 'http://127.0.0.1:9/ucp.json', webhookUrl: 'http://127.0.0.1:9/orders' }
  const checkoutId = await addOrder(services, license.id, { ...urls, version: '2026-08-25' })
  return { orders: orderIdOf(checkoutId), 'ucp-keys': (await listProfileKeys(asSystem(services))).data[0]!.id }
}
