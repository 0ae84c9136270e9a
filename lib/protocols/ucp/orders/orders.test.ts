import { afterAll, beforeAll, describe, expect, test } from 'vitest'
import { createCreditNote } from '@/lib/billing/invoices/credit-notes'
import { voidInvoice } from '@/lib/billing/invoices/voiding'
import { recordTransfer } from '@/lib/billing/payments/payments'
import { refundPayment } from '@/lib/billing/payments/refunds'
import { updateBillingProfile } from '@/lib/billing/profile'
import { joinHeldLicense, payForPurchase } from '@/lib/billing/purchases/confirming'
import { completePlatformPurchases } from '@/lib/billing/purchases/platform/completion'
import { claimPurchase } from '@/lib/billing/purchases/riding'
import { WEBHOOK_EVENTS } from '@/lib/billing/stripe/events'
import { answerStripeWebhook } from '@/lib/billing/stripe/webhook'
import { orderIdOf } from '@/lib/commerce/orders/ids'
import { cancelLicense, keepLicense } from '@/lib/licensing/cancellation'
import { createDiscountCode } from '@/lib/licensing/discounts/codes'
import { grantDiscount } from '@/lib/licensing/discounts/discounts'
import { endLicense, startLicense } from '@/lib/licensing/license-status'
import { changePlan } from '@/lib/licensing/plan-changes/requests'
import { DAY_MS, SECOND_MS } from '@/lib/platform/clock'
import { startStripe } from '@/test/stripe/stand-in'
import { buy, itemOf, newBuyer } from '@/test/ucp/buying'
import type { TestPlatform } from '@/test/ucp/platform'
import { useUcpPortal, WAYS } from '@/test/ucp/portal'
import { sendOrderWebhooks } from './webhooks'

const stripe = await startStripe({ now: () => portal.services.now() })
const portal: ReturnType<typeof useUcpPortal> = useUcpPortal({ config: { stripe: stripe.config } })
const reason = 'Private words of staff'
const staff = () => portal.services.system
let platform: TestPlatform
let hundred: Awaited<ReturnType<typeof portal.newPlan>>

beforeAll(async () => {
  portal.services.clock.set(Date.now())
  stripe.webhooks.sendTo((request) => answerStripeWebhook(staff(), request), WEBHOOK_EVENTS)
  stripe.webhooks.hold()
  platform = await portal.newPlatform({ signs: true })
  hundred = await portal.newPlan({ price: { base: '100' } })
})
afterAll(() => stripe.close())

const rowsOf = ({ totals }) => totals.map(({ type, amount }) => `${type} ${amount}`)
const adjustmentsOf = ({ adjustments }) =>
  adjustments.map(({ type, status, totals }) => [type, status, ...(totals ? [totals[0].amount] : [])].join(' '))

/** The order once Stripe has been heard and the worker has run. The platform must have been sent just that. */
async function settled(checkoutId: string) {
  await stripe.webhooks.deliver()
  await completePlatformPurchases(staff())
  await sendOrderWebhooks(staff())
  const order = await platform.call('get_order', { id: orderIdOf(checkoutId) })
  expect((await platform.deliveries()).findLast((sent) => sent.order.id === order.id)?.order).toEqual(order)
  expect(JSON.stringify(order)).not.toMatch(/Private words|@|Sample reader|fraudulent|lic_|cus_/)
  portal.services.clock.advance(SECOND_MS)
  return order
}

/** By card it is paid. By transfer, staff have started it, and its invoice is open. */
async function newOrder({ byCard = false, plan = hundred } = {}) {
  const buyer = await newBuyer(portal)
  if (!byCard) await updateBillingProfile(staff(), buyer.customerId, { pays_by_transfer: true })
  const { id, licenseId, status } = await buy(portal, platform, plan, { buyer })
  if (byCard) await stripe.useCard((await payForPurchase(buyer.context, { id })).url)
  else if (status !== 'complete') await startLicense(staff(), licenseId)
  await stripe.webhooks.deliver()
  await portal.work()
  const invoice = () =>
    portal.services.db.invoice.findFirstOrThrow({
      where: { licenseId },
      include: { payments: true },
      orderBy: { sequence: 'desc' },
    })
  return {
    id,
    buyer,
    licenseId,
    invoice,
    read: () => settled(id),
    adjustments: async () => adjustmentsOf(await settled(id)),
  }
}

describe('reading', () => {
  test.each(WAYS)('only its platform and its buyer read an order: $version, $transport', async (way) => {
    const [own, other] = [await portal.newPlatform(way), platform]
    const { id: checkoutId, buyer } = await buy(portal, own, await portal.newPlan())
    const { id, permalink_url } = (await own.call('get_checkout', { id: checkoutId })).order
    const order = await own.call('get_order', { id, signs: true })
    expect(order).toMatchObject({
      ucp: { version: way.version },
      id,
      checkout_id: checkoutId,
      permalink_url,
      line_items: [{ quantity: { original: 1, total: 1, fulfilled: 1 }, status: 'fulfilled' }],
      fulfillment: { expectations: [{ method_type: 'digital' }], events: [{ type: 'delivered' }] },
      adjustments: [],
    })
    expect(await own.call('get_order', { id, token: buyer.token })).toEqual(order)

    const unsigned = await own.send('get_order', { id })
    expect([unsigned.status, unsigned.body.code]).toEqual([401, 'identity_required'])
    expect((await own.send('get_order', { id: 'ord_none' })).body).toEqual(unsigned.body)
    const missing = await other.call('get_order', { id: orderIdOf('chk_000000000000') })
    expect(missing.messages).toMatchObject([{ code: 'not_found' }])
    expect(await other.call('get_order', { id })).toEqual(missing)
  })

  test("a token reads its buyer's orders from any platform, by either scope, and nobody else's", async () => {
    const elsewhere = await portal.newPlatform()
    const { id: checkoutId, buyer } = await buy(portal, platform, await portal.newPlan())
    const id = orderIdOf(checkoutId)
    const read = (token: string, asked = id) => elsewhere.send('get_order', { id: asked, token })
    const tokenFor = (scope: string) => buyer.link.newToken({ scopes: [`dev.ucp.shopping.${scope}`] })
    expect((await read(tokenFor('order:manage'))).body.id).toBe(id)
    expect(await read(tokenFor('checkout:manage'))).toMatchObject({ status: 403, body: { code: 'insufficient_scope' } })
    for (const refused of [
      read((await newBuyer(portal)).token),
      read(buyer.token, checkoutId),
      read(buyer.token, 'ord_\0'),
    ]) {
      expect((await refused).body.messages).toMatchObject([{ code: 'not_found' }])
    }
  })

  test('there is no order until the license starts, and then its totals are those of the invoice', async () => {
    const buyer = await newBuyer(portal)
    await updateBillingProfile(staff(), buyer.customerId, { tax_rate: '20' })
    await createDiscountCode(staff(), { code: 'TENTH', percent_off: '10' })
    await grantDiscount(staff(), { customer_id: buyer.customerId, name: reason, amount_off: '5', currency: 'USD' })
    const { id } = await buy(portal, platform, hundred, { buyer, code: 'tenth' })
    await stripe.useCard((await payForPurchase(buyer.context, { id })).url)
    await sendOrderWebhooks(staff())
    expect((await platform.call('get_order', { id: orderIdOf(id) })).ucp.status).toBe('error')
    expect((await platform.deliveries()).filter(({ order }) => order.checkout_id === id)).toEqual([])

    const order = await settled(id)
    expect(rowsOf(order)).toEqual(['subtotal 10000', 'discount -1000', 'discount -500', 'tax 1700', 'total 10200'])
    expect(order.totals.slice(1, 3)).toMatchObject([{ display_text: 'Discount: TENTH' }, { display_text: 'Discount' }])
    expect(stripe.payments().at(-1)!.amount).toBe(10_200)
  })
})

describe('adjustments', () => {
  test('a refund is pending, completed or failed, and one that fails late becomes credit', async () => {
    const { invoice, adjustments } = await newOrder({ byCard: true })
    const paymentId = (await invoice()).payments[0]!.id
    const lastRefund = () => stripe.account.all('refund').at(-1)!.id
    stripe.account.refundStatus = 'pending'
    await refundPayment(staff(), paymentId, { amount: '10', reason })
    expect(await adjustments()).toEqual(['refund pending -1000'])
    stripe.settleRefund(lastRefund(), 'failed')
    expect(await adjustments()).toEqual(['refund failed -1000'])

    stripe.account.refundStatus = 'succeeded'
    await refundPayment(staff(), paymentId, { amount: '30', reason })
    expect((await adjustments()).slice(1)).toEqual(['refund completed -3000'])
    stripe.settleRefund(lastRefund(), 'failed')
    expect((await adjustments()).slice(1)).toEqual(['refund failed -3000', 'credit completed -3000'])
  })

  test('an overpayment or a credit that is paid out is not counted, and a whole refund with an end removes the line', async () => {
    const { licenseId, invoice, adjustments, read } = await newOrder()
    const invoiceId = (await invoice()).id
    const payment = await recordTransfer(staff(), invoiceId, { amount: '120' })
    await refundPayment(staff(), payment.id, { amount: '20', reason })
    expect(await adjustments()).toEqual([])
    await createCreditNote(staff(), invoiceId, { amount: '30', reason })
    await refundPayment(staff(), payment.id, { amount: '10', reason, from_balance: true })
    expect(await adjustments()).toEqual(['credit completed -3000'])
    await refundPayment(staff(), payment.id, { amount: '90', reason })
    expect((await read()).line_items[0].status).toBe('fulfilled')

    await endLicense(staff(), licenseId, { reason })
    const order = await read()
    expect(adjustmentsOf(order)).toEqual(['credit completed -3000', 'refund completed -7000', 'cancellation completed'])
    expect(order.line_items).toMatchObject([{ status: 'removed', quantity: { original: 1, total: 0 } }])
    expect([order.adjustments[2].line_items[0].quantity, rowsOf(order).at(-1)]).toEqual([-1, 'total 10000'])
  })

  test('a lost dispute is counted once, whether it is then let go or paid again', async () => {
    const { invoice, adjustments } = await newOrder({ byCard: true })
    const { id: invoiceId, payments } = await invoice()
    const dispute = stripe.dispute(payments[0]!.externalId!)
    expect(await adjustments()).toEqual(['dispute pending -10000'])
    stripe.closeDispute(dispute.id, 'warning_closed')
    expect(await adjustments()).toEqual(['dispute failed -10000'])
    stripe.closeDispute(dispute.id, 'lost')
    expect(await adjustments()).toEqual(['dispute completed -10000'])
    await createCreditNote(staff(), invoiceId, { amount: '40', reason })
    expect(await adjustments()).toEqual(['dispute completed -10000'])
    await recordTransfer(staff(), invoiceId)
    expect(await adjustments()).toEqual(['dispute completed -10000', 'payment completed 6000'])
  })

  test('the totals follow a reissued invoice, and a voided one is a credit', async () => {
    const { buyer, invoice, adjustments, read } = await newOrder()
    await updateBillingProfile(staff(), buyer.customerId, { tax_rate: '10' })
    await voidInvoice(staff(), (await invoice()).id, { reason, reissue: true })
    const order = await read()
    expect([rowsOf(order), order.adjustments]).toEqual([['subtotal 10000', 'tax 1000', 'total 11000'], []])
    await voidInvoice(staff(), (await invoice()).id, { reason })
    expect(await adjustments()).toEqual(['credit completed -11000'])
  })

  test("a checkout that went on with a license has none of that license's money", async () => {
    const { buyer, invoice } = await newOrder()
    await createCreditNote(staff(), (await invoice()).id, { amount: '30', reason })
    const { id } = await platform.call('create_checkout', { body: itemOf(hundred) })
    await claimPurchase(buyer.context, id, buyer.customerId)
    await joinHeldLicense(buyer.context, { id })
    const order = await settled(id)
    expect([rowsOf(order).at(-1), order.adjustments]).toEqual(['total 0', []])
  })

  test("a free license's upgrade is no part of its order", async () => {
    const { licenseId, invoice, read } = await newOrder({ plan: await portal.newPlan() })
    const before = await read()
    await changePlan(staff(), licenseId, { plan: hundred.slug })
    await portal.work()
    expect([(await invoice()).kind, await read()]).toEqual(['first', before])
  })

  test('a trial costs nothing until its invoice; a renewal and its refund are left out; a cancellation shows', async () => {
    await portal.services.db.license.updateMany({ data: { billAt: null } })
    // The trial ends with the license's first month.
    portal.services.clock.set('2031-04-01T12:00:00Z')
    const plan = await portal.newPlan({ price: { base: '100' }, trial_days: 30 })
    const { buyer, licenseId, invoice, adjustments, read } = await newOrder({ plan })
    const workAfter = (days: number) => {
      portal.services.clock.advance(days * DAY_MS)
      return portal.work()
    }
    expect(rowsOf(await read())).toEqual(['subtotal 10000', 'trial -10000', 'total 0'])
    await workAfter(31)
    const invoiced = await read()
    expect(rowsOf(invoiced)).toEqual(['subtotal 10000', 'total 10000'])

    await workAfter(32)
    const renewal = await invoice()
    await refundPayment(staff(), (await recordTransfer(staff(), renewal.id)).id, { reason })
    expect([renewal.kind, await read()]).toEqual(['period', invoiced])

    await cancelLicense(buyer.context, licenseId)
    expect(await adjustments()).toEqual(['cancellation pending'])
    await keepLicense(buyer.context, licenseId)
    expect(await adjustments()).toEqual([])
    await cancelLicense(buyer.context, licenseId)
    await workAfter(32)
    const ended = await read()
    expect([adjustmentsOf(ended), ended.line_items[0].status]).toEqual([['cancellation completed'], 'fulfilled'])
  })
})
