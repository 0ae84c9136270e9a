import { afterAll, beforeAll, describe, expect, test } from 'vitest'
import { billLicense } from '@/lib/billing/closing'
import { createCreditNote } from '@/lib/billing/invoices/credit-notes'
import { voidInvoice } from '@/lib/billing/invoices/voiding'
import { recordTransfer } from '@/lib/billing/payments/payments'
import { refundPayment } from '@/lib/billing/payments/refunds'
import { updateBillingProfile } from '@/lib/billing/profile'
import { joinHeldLicense, payForPurchase } from '@/lib/billing/purchases/confirming'
import { claimPurchase } from '@/lib/billing/purchases/riding'
import { WEBHOOK_EVENTS } from '@/lib/billing/stripe/events'
import { answerStripeWebhook } from '@/lib/billing/stripe/webhook'
import { isPaidBack, adjustmentsOf as workOut } from '@/lib/commerce/orders/adjustments'
import { orderIdOf } from '@/lib/commerce/orders/ids'
import { cancelLicense, keepLicense } from '@/lib/licensing/cancellation'
import { createDiscountCode } from '@/lib/licensing/discounts/codes'
import { grantDiscount } from '@/lib/licensing/discounts/discounts'
import { grantLicense } from '@/lib/licensing/license-grants'
import { endLicense } from '@/lib/licensing/license-status'
import { changePlan } from '@/lib/licensing/plan-changes/requests'
import { DAY_MS, SECOND_MS } from '@/lib/platform/clock'
import { addOrder } from '@/test/orders'
import { startStripe } from '@/test/stripe/stand-in'
import { buy, itemOf, newBuyer, type TestBuyer } from '@/test/ucp/buying'
import type { TestPlatform } from '@/test/ucp/platform'
import { useUcpPortal, WAYS } from '@/test/ucp/portal'
import { sendOrderWebhooks } from './webhooks'

const stripe = await startStripe({ now: () => portal.services.now() })
const portal: ReturnType<typeof useUcpPortal> = useUcpPortal({ config: { stripe: stripe.config } })
const reason = 'Private words of staff'
const MISSING = { type: 'error', code: 'not_found', severity: 'unrecoverable', content: 'There is no such order.' }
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

/** The order as the platform was last sent it, once Stripe has been heard and the worker has run. */
async function settled(checkoutId: string) {
  await stripe.webhooks.deliver()
  await sendOrderWebhooks(staff())
  const { order } = (await platform.deliveries()).findLast((sent) => sent.order.checkout_id === checkoutId)!
  expect(JSON.stringify(order)).not.toMatch(/Private words|@|Sample reader|fraudulent|lic_|cus_/)
  portal.services.clock.advance(SECOND_MS)
  return order
}

function handleOn(id: string, licenseId: string) {
  const invoice = () =>
    portal.services.db.invoice.findFirstOrThrow({
      where: { licenseId },
      include: { payments: true },
      orderBy: { sequence: 'desc' },
    })
  return { id, licenseId, invoice, read: () => settled(id), adjustments: async () => adjustmentsOf(await settled(id)) }
}

/** Started by staff, with its invoice open. */
async function newOrder(grant: object = {}, customerId?: string) {
  const customer_id = customerId ?? (await portal.addCustomer())
  const license = await grantLicense(staff(), { customer_id, plan: hundred.slug, ...grant })
  const id = await addOrder(portal.services, license.id, platform)
  await billLicense(staff(), license.id)
  return { ...handleOn(id, license.id), customerId: customer_id }
}

describe('reading', () => {
  let buyer: TestBuyer
  let licenseId: string
  beforeAll(async () => {
    buyer = await newBuyer(portal)
    const { slug } = await portal.newPlan()
    licenseId = (await grantLicense(staff(), { customer_id: buyer.customerId, plan: slug })).id
  })

  test.each([WAYS[1]!, WAYS[2]!])(
    'only its platform and its buyer read an order: $version, $transport',
    async (way) => {
      const own = await portal.newPlatform(way)
      const checkoutId = await addOrder(portal.services, licenseId, { ...own, webhookUrl: null })
      const id = orderIdOf(checkoutId)
      const order = await own.call('get_order', { id, signs: true })
      expect(order).toMatchObject({
        ucp: { version: way.version },
        id,
        checkout_id: checkoutId,
        line_items: [{ quantity: { original: 1, total: 1, fulfilled: 1 }, status: 'fulfilled' }],
        fulfillment: { expectations: [{ method_type: 'digital' }], events: [{ type: 'delivered' }] },
        adjustments: [],
      })
      expect(await own.send('get_order', { id })).toMatchObject({
        status: 401,
        body: { messages: [{ code: 'identity_required' }] },
      })
      expect((await platform.call('get_order', { id, transport: way.transport })).messages).toEqual([MISSING])
    },
  )

  test("a token reads its buyer's orders from any platform, by either scope, and nobody else's", async () => {
    const checkoutId = await addOrder(portal.services, licenseId, { ...platform, webhookUrl: null })
    const [id, elsewhere] = [orderIdOf(checkoutId), await portal.newPlatform()]
    const read = (token: string, asked = id) => elsewhere.send('get_order', { id: asked, token })
    const tokenFor = (scope: string) => buyer.link.newToken({ scopes: [`dev.ucp.shopping.${scope}`] })
    for (const scope of ['order:read', 'order:manage']) expect((await read(tokenFor(scope))).body.id).toBe(id)
    expect((await read(tokenFor('checkout:manage'))).status).toBe(403)
    const stranger = await newBuyer(portal)
    for (const refused of [read(stranger.token), read(buyer.token, checkoutId), read(buyer.token, 'ord_\0')]) {
      expect((await refused).body.messages).toEqual([MISSING])
    }
  })
})

describe('an order that is paid by card', () => {
  let order: ReturnType<typeof handleOn>
  const lastRefund = () => stripe.account.all('refund').at(-1)!.id

  test('is none until the license starts, and then has the totals of its invoice', async () => {
    const buyer = await newBuyer(portal)
    await updateBillingProfile(staff(), buyer.customerId, { tax_rate: '20' })
    await createDiscountCode(staff(), { code: 'TENTH', percent_off: '10' })
    await grantDiscount(staff(), { customer_id: buyer.customerId, name: reason, amount_off: '5', currency: 'USD' })
    const { id, licenseId } = await buy(portal, platform, hundred, { buyer, code: 'tenth' })
    order = handleOn(id, licenseId)
    await stripe.useCard((await payForPurchase(buyer.context, { id })).url)
    await sendOrderWebhooks(staff())
    expect((await platform.call('get_order', { id: orderIdOf(id) })).messages).toEqual([MISSING])
    expect(await platform.deliveries()).toEqual([])

    const sent = await order.read()
    expect(rowsOf(sent)).toEqual(['subtotal 10000', 'discount -1000', 'discount -500', 'tax 1700', 'total 10200'])
    expect(sent.totals.slice(1, 3)).toMatchObject([{ display_text: 'Discount: TENTH' }, { display_text: 'Discount' }])
    expect(stripe.payments().at(-1)!.amount).toBe(10_200)
    expect(sent).toMatchObject((await platform.call('get_checkout', { id })).order)
    expect(await platform.call('get_order', { id: sent.id })).toEqual(sent)
  })

  test('shows a refund as pending and as completed, and as credit if it then fails', async () => {
    stripe.account.refundStatus = 'pending'
    await refundPayment(staff(), (await order.invoice()).payments[0]!.id, { amount: '30', reason })
    expect(await order.adjustments()).toEqual(['refund pending -3000'])
    stripe.settleRefund(lastRefund(), 'succeeded')
    expect(await order.adjustments()).toEqual(['refund completed -3000'])
    stripe.settleRefund(lastRefund(), 'failed')
    expect(await order.adjustments()).toEqual(['refund failed -3000', 'credit completed -3000'])
  })

  test('counts a lost dispute once, whether it is then let go or paid again', async () => {
    const { id: invoiceId, payments } = await order.invoice()
    const later = async () => (await order.adjustments()).slice(2)
    const dispute = stripe.dispute(payments[0]!.externalId!)
    expect(await later()).toEqual(['dispute pending -10200'])
    stripe.closeDispute(dispute.id, 'warning_closed')
    expect(await later()).toEqual(['dispute failed -10200'])
    stripe.closeDispute(dispute.id, 'lost')
    expect(await later()).toEqual(['dispute completed -10200'])
    await createCreditNote(staff(), invoiceId, { amount: '40', reason })
    await recordTransfer(staff(), invoiceId)
    expect(await later()).toEqual(['dispute completed -10200', 'payment completed 6200'])
  })
})

describe('adjustments', () => {
  test('an overpayment or a credit that is paid out is not counted, and a whole refund with an end removes the line', async () => {
    const { licenseId, invoice, adjustments, read } = await newOrder()
    const invoiceId = (await invoice()).id
    const payment = await recordTransfer(staff(), invoiceId, { amount: '120' })
    await refundPayment(staff(), payment.id, { amount: '20', reason })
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

  test.each([
    [60n, true],
    [0n, false],
  ])('rewards go back as a credit, and only an odd amount that was carried need not (%s)', (carriedMicros, isBack) => {
    const at = new Date(0)
    const refund = { id: 'a', createdAt: at, status: 'succeeded', amountMicros: 7000n, creditedMicros: 7000n }
    const note = { totalMicros: 9000n, refundedMicros: 7000n, toBalanceMicros: 0n, toRewardsMicros: 2000n }
    const payments = [{ surplusMicros: 0n, refunds: [refund], disputes: [] }]
    const creditNotes = [{ id: 'b', issuedAt: at, ...note }]
    const invoice = { status: 'paid', totalMicros: 9060n, carriedMicros, payments, creditNotes } as never
    const adjustments = workOut({} as never, invoice)
    expect(adjustments.map(({ type, amountMicros }) => `${type} ${amountMicros}`)).toEqual([
      'refund -7000',
      'credit -2000',
    ])
    expect(isPaidBack(invoice, adjustments)).toBe(isBack)
  })

  test('the totals follow a reissued invoice, and a voided one is a credit', async () => {
    const { customerId, invoice, adjustments, read } = await newOrder()
    await updateBillingProfile(staff(), customerId, { tax_rate: '10' })
    await voidInvoice(staff(), (await invoice()).id, { reason, reissue: true })
    const order = await read()
    expect([rowsOf(order), order.adjustments]).toEqual([['subtotal 10000', 'tax 1000', 'total 11000'], []])
    await voidInvoice(staff(), (await invoice()).id, { reason })
    expect(await adjustments()).toEqual(['credit completed -11000'])
  })

  test("a checkout that went on with a license has none of that license's money", async () => {
    const buyer = await newBuyer(portal)
    const { invoice } = await newOrder({}, buyer.customerId)
    await createCreditNote(staff(), (await invoice()).id, { amount: '30', reason })
    const { id } = await platform.call('create_checkout', { body: itemOf(hundred) })
    await claimPurchase(buyer.context, id, buyer.customerId)
    await joinHeldLicense(buyer.context, { id })
    const order = await settled(id)
    expect([rowsOf(order).at(-1), order.adjustments]).toEqual(['total 0', []])
  })

  test("a free license's upgrade is no part of its order", async () => {
    const { licenseId, invoice, read } = await newOrder({ plan: (await portal.newPlan()).slug })
    const before = await read()
    await changePlan(staff(), licenseId, { plan: hundred.slug })
    await billLicense(staff(), licenseId)
    expect([(await invoice()).kind, await read()]).toEqual(['first', before])
  })

  test('a trial costs nothing until its invoice; a renewal and its refund are left out; a cancellation shows', async () => {
    // The trial ends with the license's first month.
    portal.services.clock.set('2031-04-01T12:00:00Z')
    const { licenseId, invoice, adjustments, read } = await newOrder({ trial_days: 30 })
    const workAfter = (days: number) => {
      portal.services.clock.advance(days * DAY_MS)
      return billLicense(staff(), licenseId)
    }
    expect(rowsOf(await read()).at(-1)).toBe('total 0')
    await workAfter(31)
    const invoiced = await read()
    expect(rowsOf(invoiced)).toEqual(['subtotal 10000', 'total 10000'])

    await workAfter(32)
    const renewal = await invoice()
    await refundPayment(staff(), (await recordTransfer(staff(), renewal.id)).id, { reason })
    expect([renewal.kind, await read()]).toEqual(['period', invoiced])

    await cancelLicense(staff(), licenseId)
    expect(await adjustments()).toEqual(['cancellation pending'])
    await keepLicense(staff(), licenseId)
    expect(await adjustments()).toEqual([])
    await cancelLicense(staff(), licenseId)
    await workAfter(32)
    const ended = await read()
    expect([adjustmentsOf(ended), ended.line_items[0].status]).toEqual([['cancellation completed'], 'fulfilled'])
  })
})
