import { expect, test } from 'vitest'
import { contextForAgent } from '@/lib/identity/agents/agent-caller'
import { approveLicense, withdrawLicense } from '@/lib/licensing/license-status'
import { getLicense } from '@/lib/licensing/licenses'
import { requestPlanChange } from '@/lib/licensing/plan-changes/requests'
import { foreseeRequest } from '@/lib/licensing/request-outlook'
import { DAY_MS, HOUR_MS, MINUTE_MS, SECOND_MS } from '@/lib/platform/clock'
import { linkAgent } from '@/test/agents'
import { BOTH_TAKE, newAirPayMarket, RUPIAH } from '@/test/airpay-market'
import { ACCEPT } from '@/test/purchases'
import { adjustBalance } from '../adjustments'
import { voidInvoice } from '../invoices/voiding'
import { runCollection } from '../passes'
import { updateBillingProfile } from '../profile'
import { confirmPurchase, payForPurchase } from '../purchases/confirming'
import { openAgentPurchase } from '../purchases/opening'
import { redeemPass } from '../purchases/pass'
import { revenueByMonth } from '../revenue/revenue'
import { getCharges } from '../statement'
import { findStrandedRefund, takesTransfers } from '../troubles'
import { readCheckoutReturn } from './checkout-return'
import { readCheckoutSoon } from './checkouts'
import { setAsideDisconnected } from './disconnected'
import { getPayLink, payByLink, readPayLink } from './pay-link'
import { manageCards, payForLicense, payInvoice, topUpCredit } from './paying'
import { getPayment, listPayments } from './payments'
import { settleRefundInDoubt } from './refund-sync'
import { refundPayment } from './refunds'

const FEE = 15_000_000
const CREATE = 'POST /v1/checkout'
const READ = 'GET /v1/checkout/:id'
const REFUND = 'POST /v1/refund'
const CONFLICT = { code: 'conflict' }
const rupiah = (price: object, plan: object = {}) => ({ price: { currency: 'IDR', ...price }, ...plan })

/** A lab whose second invoice is open, with the link from its mail. */
async function newRenewal() {
  const market = await newAirPayMarket()
  const lab = await market.walletLab()
  await market.closeMonth(lab)
  return { ...market, lab, invoice: await market.latestInvoice(lab), link: (await market.linkMailedTo(lab.email))! }
}

async function newRefundable(currency: 'IDR' | 'SGD' = 'IDR') {
  const market = await newAirPayMarket({ currency })
  const lab = await market.walletLab({ price: { ...RUPIAH.price, currency } })
  const { id } = (await market.latestInvoice(lab)).payments[0]!
  return {
    ...market,
    lab,
    id,
    refund: (amount?: string) => refundPayment(market.admin, id, { amount, reason: 'Goodwill.' }),
    states: async () => (await getPayment(market.admin, id)).refunds.map(({ status }) => status),
    credited: async () => (await market.latestInvoice(lab)).credit_notes.map(({ total }) => total),
  }
}

test('AirPay collects its currency, Stripe or a transfer the others, and pays_by_transfer wins', async () => {
  const { admin, askingLab, connectOnly, profileOf } = await newAirPayMarket()
  const local = await askingLab(RUPIAH)
  connectOnly('airpay')
  expect(await takesTransfers(admin)).toBe(false)
  await expect(manageCards(local.owner, local.id)).rejects.toThrow('No card can be saved')
  const [foreign, banking] = [await askingLab(), await askingLab(RUPIAH)]
  expect(await takesTransfers(admin)).toBe(true)
  await updateBillingProfile(admin, banking.id, { pays_by_transfer: true })
  const providers = () =>
    Promise.all([local, foreign, banking].map(async (lab) => (await profileOf(lab)).ways_to_pay[0]!.provider))

  expect(await providers()).toEqual(['airpay', 'transfer', 'transfer'])
  connectOnly('airpay', 'stripe')
  expect(await providers()).toEqual(['airpay', 'stripe', 'transfer'])
  connectOnly('stripe')
  expect(await providers()).toEqual(['stripe', 'stripe', 'transfer'])
})

test('the first payment starts the license on AirPay’s word alone, once, and saves nothing', async () => {
  const market = await newAirPayMarket()
  const { airpay, viewer, statusOf } = market
  const lab = await market.askingLab({ ...RUPIAH, approval: 'manual' })
  await expect(payForLicense(lab.owner, lab.license.id)).rejects.toThrow('waiting for approval')
  expect(await approveLicense(market.admin, lab.license.id)).toMatchObject({ awaiting: 'payment' })

  const backAt = await airpay.pay((await payForLicense(lab.owner, lab.license.id)).url, 'spay_later')
  const checkoutId = new URL(backAt).searchParams.get('checkout')!
  expect(await readCheckoutReturn(lab.owner, checkoutId)).toEqual({ status: 'open', mayHaveTurnedBack: true })
  expect(await statusOf(lab)).toBe('pending')

  await market.hearAirPay({ copies: 3 })
  await market.workAfter(MINUTE_MS)
  expect(await statusOf(lab)).toBe('active')
  expect(await market.invoicesOf(lab)).toMatchObject([
    { status: 'paid', payments: [{ provider: 'airpay', reference: 'SPayLater', amount: '150000.00' }] },
  ])
  expect(await market.profileOf(lab)).toMatchObject({ pays_by: 'page', card: null, balances: [] })
  expect((await listPayments(viewer, { provider: 'airpay' })).total).toBe(1)
  expect((await revenueByMonth(viewer, { currency: 'IDR' })).data.at(-1)).toMatchObject({ revenue: '150000.00' })
})

test('a trial, usage billed later and an upgrade are on trust, and nobody is asked for a card or a transfer', async () => {
  const market = await newAirPayMarket()
  const { admin, askingLab, newPlan, statusOf } = market
  const upgrade = async (lab: Awaited<ReturnType<typeof askingLab>>) =>
    requestPlanChange(lab.owner, lab.license.id, {
      plan: await newPlan(rupiah({ base: '300000' })),
      plan_version: 1,
      accept_terms: true,
    })

  const trying = await askingLab({ ...RUPIAH, trial_days: 14 })
  expect([await statusOf(trying), (await upgrade(trying)).status]).toEqual(['active', 'requested'])

  const metered = await askingLab(rupiah({ per_request: '10' }))
  expect(metered.license.awaiting).toBe('approval')
  expect(await approveLicense(admin, metered.license.id)).toMatchObject({ status: 'active' })
  await market.crawl(metered, 30)

  const paid = await market.walletLab()
  expect(await foreseeRequest(paid.owner, paid.id, await newPlan(RUPIAH))).toEqual({
    needsApproval: false,
    start: 'page',
  })
  expect((await upgrade(paid)).status).toBe('done')
  await market.work()
  await market.payAt(await payByLink(market.anonymous, (await market.linkMailedTo(paid.email))!))

  await market.workAfter(14 * DAY_MS + MINUTE_MS)
  await market.payAt(await payByLink(market.anonymous, (await market.linkMailedTo(trying.email))!))
  await market.closeMonth(metered)
  await market.payAt((await payInvoice(metered.member, (await market.latestInvoice(metered)).id)).url)
  // A first fee, the upgrade, the half month after the trial, and the usage.
  expect(market.takenByAirPay()).toEqual([FEE, FEE, FEE / 2, 30_000])
  const told = await Promise.all([trying, metered, paid].map(({ email }) => market.mails(email)))
  expect(told.flat().filter(({ subject, body }) => /card|transfer/i.test(subject + body))).toEqual([])
})

test('a top-up counts once it is paid, and a fee that credit covers needs no page', async () => {
  const { admin, airpay, askingLab, payAt, statusOf } = await newAirPayMarket()
  const lab = await askingLab(rupiah({ per_request: '10', prepaid: true }))
  const left = async () => (await getCharges(lab.owner, lab.license.id)).credit_left
  await expect(topUpCredit(lab.owner, lab.license.id, { amount: '0.50' })).rejects.toThrow('less than AirPay can take')
  const { url } = await topUpCredit(lab.owner, lab.license.id, { amount: '50000' })
  expect(await left()).toBe('0.00')
  await payAt(url)
  expect(await left()).toBe('50000.00')

  const covered = await askingLab(RUPIAH)
  await adjustBalance(admin, covered.id, { amount: '150000', currency: 'IDR', description: 'Goodwill' })
  expect((await payForLicense(covered.owner, covered.license.id)).next).toBe('license')
  expect([await statusOf(covered), airpay.checkouts().length]).toEqual(['active', 1])
})

test.each([
  // With 11% tax a month is 111,055.50 rupiah, and 111,056 dong.
  { currency: 'IDR', taken: [11_105_500, 11_105_600], owed: [{ currency: 'IDR', amount: '-0.50' }] },
  { currency: 'VND', taken: [11_105_600, 11_105_600], owed: [] },
] as const)('only whole units of $currency move, and no fraction is lost', async ({ currency, taken, owed }) => {
  const market = await newAirPayMarket({ currency })
  const lab = await market.askingLab({ price: { currency, base: '100050' } })
  await updateBillingProfile(market.admin, lab.id, { tax_rate: '11' })
  await market.payAt((await payForLicense(lab.owner, lab.license.id)).url)
  expect((await market.profileOf(lab)).balances).toEqual(owed)
  await market.closeMonth(lab)
  await market.payAt(await payByLink(market.anonymous, (await market.linkMailedTo(lab.email))!))
  expect([market.takenByAirPay(), (await market.profileOf(lab)).balances]).toEqual([taken, []])
  const { status, payments } = await market.latestInvoice(lab)
  expect(status).toBe('paid')
  await expect(
    refundPayment(market.admin, payments[0]!.id, { amount: '10.50', reason: 'A half.' }),
  ).rejects.toMatchObject({
    fields: { amount: expect.any(String) },
  })
})

test('a renewal’s link is in each reminder, and weeks later it still pays, and lifts the 402', async () => {
  const { system, anonymous, airpay, lab, invoice, link, ...market } = await newRenewal()
  // The time from which the gate answers 402.
  const unpaidFrom = async () => (await getLicense(system, lab.license.id)).unpaid_from
  for (const days of [27, 4, 4, 2]) {
    const before = (await market.mails(lab.email)).at(-1)!.id
    await market.workAfter(days * DAY_MS)
    expect((await market.mails(lab.email)).at(-1)!.id).not.toBe(before)
    expect(await market.linkMailedTo(lab.email)).toEqual(link)
  }
  expect(await unpaidFrom()).toBe(new Date(system.now()).toISOString())
  await market.payAt(await payByLink(anonymous, link))
  // The next month's invoice has a grace period of its own.
  expect(await unpaidFrom()).toBe('2030-05-07T12:01:00.000Z')
  expect(await readPayLink(anonymous, link)).toMatchObject({ number: invoice.number, status: 'paid', offer: null })
  await expect(payByLink(anonymous, link)).rejects.toMatchObject(CONFLICT)
  expect(airpay.checkouts()).toHaveLength(2)
})

test('reading a link starts nothing, and it opens no other invoice, and none of the customer’s tries', async () => {
  const { system, admin, anonymous, airpay, lab, invoice, link, dump, invoicesOf, newLab } = await newRenewal()
  const [before, calls] = [await dump(), airpay.calls.length]
  expect((await readPayLink(anonymous, link)).offer).toMatchObject({ amount: '150000.00', provider: 'airpay' })
  expect([await dump(), airpay.calls.length]).toEqual([before, calls])

  const [first] = await invoicesOf(lab)
  for (const wrong of [
    { invoiceId: first!.id },
    { invoiceId: '\0' },
    { token: link.token.slice(0, -1) },
    { token: '' },
  ]) {
    await expect(readPayLink(anonymous, { ...link, ...wrong })).rejects.toMatchObject({ code: 'not_found' })
    await expect(payByLink(anonymous, { ...link, ...wrong })).rejects.toMatchObject({ code: 'not_found' })
  }
  expect((await getPayLink(lab.member, invoice.id)).url).toContain(link.token)
  await expect(getPayLink((await newLab()).owner, invoice.id)).rejects.toMatchObject({ code: 'not_found' })

  await payByLink(anonymous, link)
  await system.db.throttleCounter.updateMany({ data: { attempts: 30 } })
  await expect(payByLink(anonymous, link)).rejects.toMatchObject({ code: 'rate_limited' })
  expect((await payInvoice(lab.owner, invoice.id)).next).toBe('checkout')

  await updateBillingProfile(admin, lab.id, { pays_by_transfer: true })
  expect(await readPayLink(anonymous, link)).toMatchObject({ status: 'open', offer: null })
  await expect(payByLink(anonymous, link)).rejects.toMatchObject(CONFLICT)
  await system.db.customer.update({ where: { id: lab.id }, data: { erasedAt: new Date() } })
  await expect(readPayLink(anonymous, link)).rejects.toMatchObject({ code: 'not_found' })
})

test('with no callback a page is read on the guide’s schedule, and a browser’s return only brings a read forward', async () => {
  const { system, anonymous, airpay, askingLab, advance, statusOf } = await newAirPayMarket()
  const lab = await askingLab(RUPIAH)
  const { url } = await payForLicense(lab.owner, lab.license.id)
  const [openedMs, readAt] = [system.now(), [] as number[]]
  airpay.fail(READ, { as: () => readAt.push((system.now() - openedMs) / SECOND_MS), times: 100 })
  for (const seconds of [4, 1, ...Array(19).fill(5), 5, 194, 1, 299, 1]) {
    advance(seconds * SECOND_MS)
    await runCollection(system)
  }
  expect(readAt).toEqual([...Array.from({ length: 20 }, (_, step) => 5 * (step + 1)), 300, 600])

  const { id } = await system.db.checkout.findFirstOrThrow()
  await readCheckoutSoon(anonymous, id)
  await runCollection(system)
  expect([readAt.length, await statusOf(lab)]).toEqual([23, 'pending'])
  await system.db.throttleCounter.updateMany({ data: { attempts: 10 } })
  await expect(readCheckoutSoon(anonymous, id)).rejects.toMatchObject({ code: 'rate_limited' })
  await system.db.throttleCounter.deleteMany()
  await airpay.pay(url)
  await readCheckoutSoon(anonymous, id)
  await runCollection(system)
  expect(await statusOf(lab)).toBe('active')
})

test('a lost answer, a double press and a new price each leave one page that can be paid', async () => {
  const { admin, airpay, askingLab, statusOf } = await newAirPayMarket()
  const lab = await askingLab(RUPIAH)
  const press = () => payForLicense(lab.owner, lab.license.id)
  airpay.fail(CREATE, { as: 'lost_answer' })
  await expect(press()).rejects.toMatchObject({ code: 'provider_unavailable' })

  let inner = ''
  airpay.fail(CREATE, { as: async () => (inner = (await press()).url) })
  expect((await press()).url).toBe(inner)
  expect(airpay.checkouts()).toHaveLength(3)

  await airpay.pay(inner)
  await adjustBalance(admin, lab.id, { amount: '1000', currency: 'IDR', description: 'Goodwill' })
  await expect(press()).rejects.toThrow('has just been paid')
  expect([await statusOf(lab), airpay.checkouts().length]).toEqual(['active', 3])
})

test('a second page for an invoice ends the first, unless that was paid, or AirPay cannot say', async () => {
  const { anonymous, airpay, lab, invoice, link, advance, latestInvoice, takenByAirPay } = await newRenewal()
  const mailed = await payByLink(anonymous, link)
  expect(await payByLink(anonymous, link)).toBe(mailed)
  const { url } = await payInvoice(lab.owner, invoice.id)
  await expect(airpay.pay(mailed!)).rejects.toThrow('cancelled')

  await airpay.pay(url)
  advance(30 * MINUTE_MS)
  airpay.fail(READ, { as: 'error', times: 9 })
  await expect(payByLink(anonymous, link)).rejects.toMatchObject({ code: 'provider_unavailable' })
  airpay.recover()
  expect(await payInvoice(lab.owner, invoice.id)).toMatchObject({ next: 'invoice' })
  expect([(await latestInvoice(lab)).status, takenByAirPay()]).toEqual(['paid', [FEE, FEE]])
})

test('money that arrives after its page has ended counts once, with or without a callback', async () => {
  const market = await newRenewal()
  const { system, admin, anonymous, airpay, lab, link, workAfter } = market
  const expired = await payByLink(anonymous, link)
  await workAfter(HOUR_MS)
  const replaced = await payByLink(anonymous, link)
  await voidInvoice(admin, market.invoice.id, { reason: 'A new address.', reissue: true })
  await market.work()
  await workAfter(2 * HOUR_MS)
  expect(airpay.checkouts().map(({ status }) => status)).toEqual(['successful', 'expired', 'cancelled'])
  expect((await readPayLink(anonymous, link)).replacementPath).toContain((await market.latestInvoice(lab)).id)

  airpay.payLate(expired!)
  airpay.callbacks.drop()
  await workAfter(DAY_MS)
  const paid = await market.latestInvoice(lab)
  expect([paid.status, paid.replaces?.id]).toEqual(['paid', market.invoice.id])

  airpay.payLate(replaced!)
  await market.hearAirPay({ copies: 2 })
  expect((await market.profileOf(lab)).balances).toEqual([{ currency: 'IDR', amount: '150000.00' }])
  expect(await market.subjectsTo(admin.caller.email)).toContain(`${lab.name} paid more than it owed`)
  expect(await system.db.checkout.count({ where: { syncAt: { not: null } } })).toBe(0)

  // A pending refund has spoken for that balance, whichever payment the next is made from.
  const [surplus, ...others] = (await listPayments(admin)).data.map(({ id }) => id)
  airpay.holdRefunds()
  await refundPayment(admin, surplus!, { amount: '100000', reason: 'Paid twice.' })
  const payOut = { amount: '50001', reason: 'Paid twice.', from_balance: true }
  await expect(refundPayment(admin, others.at(-1)!, payOut)).rejects.toThrow(/At most \D+50,000/)
})

test('a page paid as its request is withdrawn starts nothing, and the money can be sent back', async () => {
  const { admin, airpay, askingLab, work, statusOf, profileOf } = await newAirPayMarket()
  const lab = await askingLab(RUPIAH)
  const { url } = await payForLicense(lab.owner, lab.license.id)
  await withdrawLicense(lab.owner, lab.license.id)
  airpay.fail('POST /v1/checkout/:id/cancel', { as: () => airpay.pay(url) })
  await work()
  expect([await statusOf(lab), (await profileOf(lab)).balances]).toEqual([
    'ended',
    [{ currency: 'IDR', amount: '150000.00' }],
  ])
  await refundPayment(admin, (await listPayments(admin)).data[0]!.id, { reason: 'It was withdrawn.' })
  expect([airpay.refunds().map(({ amount }) => amount), (await profileOf(lab)).balances]).toEqual([[FEE], []])
})

test('refunds run one at a time, are booked only when AirPay confirms them, and never exceed the payment', async () => {
  const { airpay, refund, states, credited, workAfter } = await newRefundable()
  airpay.holdRefunds()
  await refund('50000')
  await expect(refund('1000')).rejects.toThrow('still under way')
  await workAfter(5 * SECOND_MS)
  expect([await states(), await credited()]).toEqual([['pending'], []])
  airpay.settleRefund(airpay.refunds()[0]!.id, 'failed')
  await workAfter(5 * SECOND_MS)

  await refund('40000')
  airpay.settleRefund(airpay.refunds()[1]!.id, 'successful')
  await workAfter(5 * SECOND_MS)
  airpay.holdRefunds(false)
  await expect(refund('110001')).rejects.toThrow('At most')
  await refund()
  expect(await states()).toEqual(['failed', 'succeeded', 'succeeded'])
  expect((await credited()).toSorted()).toEqual(['110000.00', '40000.00'])
  await expect(refund()).rejects.toThrow('left to refund')
})

test('a refund whose answer is lost is never sent again, and only an admin settles it', async () => {
  const market = await newRefundable()
  const { system, admin, viewer, airpay, lab, id, refund, states, credited, workAfter } = market
  airpay.merchant.repeatedRefund = 'made_again'
  const sent = () => airpay.calls.filter(({ route }) => route === REFUND).length
  const settle = (was_made: unknown, who = admin) => settleRefundInDoubt(who, id, { was_made })
  await expect(settle(true)).rejects.toMatchObject(CONFLICT)

  airpay.fail(REFUND, { as: 'lost_answer' })
  expect((await refund('10000')).refunds).toMatchObject([{ status: 'pending', is_in_doubt: true }])
  await workAfter(DAY_MS)
  await expect(refund('10000')).rejects.toThrow('still under way')
  expect((await listPayments(viewer, { refund_in_doubt: true })).total).toBe(1)
  for (const who of [viewer, lab.owner]) await expect(settle(true, who)).rejects.toMatchObject({ code: 'forbidden' })
  await expect(settle('yes')).rejects.toMatchObject({ code: 'invalid_request' })
  await settle(true)

  airpay.fail(REFUND, { as: 'lost_request' })
  await refund('20000')
  await settle(false)
  expect([sent(), await states(), await credited()]).toEqual([2, ['succeeded', 'failed'], ['10000.00']])

  // It surely did not go, so the worker sends it. A second worker takes the silence meanwhile for a crash.
  airpay.fail(REFUND, { as: 'maintenance' })
  expect((await refund('30000')).refunds.at(-1)).toMatchObject({ status: 'pending', is_in_doubt: false })
  airpay.fail(REFUND, { as: () => (market.advance(5 * MINUTE_MS), runCollection(system)) })
  await workAfter(5 * MINUTE_MS)
  expect([sent(), (await states()).at(-1)]).toEqual([4, 'succeeded'])
  expect(airpay.refunds().map(({ amount }) => amount)).toEqual([1_000_000, 3_000_000])
  expect((await market.subjectsTo(admin.caller.email)).filter((subject) => subject.includes('in doubt'))).toHaveLength(
    3,
  )
})

test('a refund that AirPay turns away for a day fails, and no longer holds up the next', async () => {
  const { airpay, refund, states, workAfter } = await newRefundable()
  airpay.fail(REFUND, { as: 'maintenance', times: 3 })
  await refund('10000')
  await workAfter(23 * HOUR_MS)
  expect(await states()).toEqual(['pending'])
  await workAfter(HOUR_MS)
  await refund('20000')
  expect([await states(), airpay.refunds().map(({ amount }) => amount)]).toEqual([['failed', 'succeeded'], [2_000_000]])
})

test('a disconnected AirPay holds nothing up, and what was paid or refunded there counts when it is back', async () => {
  const market = await newRefundable('SGD')
  const { system, admin, airpay, connectOnly, refund, states, workAfter } = market
  const lab = await market.askingLab(BOTH_TAKE)
  await airpay.pay((await payForLicense(lab.owner, lab.license.id)).url)
  airpay.holdRefunds()
  await refund('1000')
  connectOnly('stripe')

  await market.stripe.useCard((await payForLicense(lab.owner, lab.license.id, { returnPath: '/dashboard' })).url)
  await market.hear()
  await setAsideDisconnected(system)
  await setAsideDisconnected(system)
  await workAfter(30 * DAY_MS)
  expect(await market.statusOf(lab)).toBe('active')
  const told = (await market.mails(admin.caller.email)).filter(({ body }) => body.includes(airpay.payments()[1]!.id))
  expect(told).toHaveLength(1)
  expect(await findStrandedRefund(admin)).toEqual({ provider: 'airpay', paymentId: market.id })
  await expect(refund('1000')).rejects.toThrow('AirPay, which is no longer connected')

  airpay.settleRefund(airpay.refunds()[0]!.id, 'successful')
  connectOnly('stripe', 'airpay')
  await workAfter(5 * MINUTE_MS)
  expect([await states(), (await market.profileOf(lab)).balances]).toEqual([
    ['succeeded'],
    [{ currency: 'SGD', amount: '150000.00' }],
  ])
})

test('an agent’s guest pays a fee afresh, and must sign in for anything on trust or from credit', async () => {
  const { system, admin, anonymous, airpay, newLab, newPlan, payAt } = await newAirPayMarket()
  const lab = await newLab()
  const { token } = await linkAgent(system, { customerId: lab.id, userId: lab.owner.caller.id, scopes: ['subscribe'] })
  const agent = await contextForAgent(system, token, null)
  async function enter(plan: object) {
    const { id, url } = await openAgentPurchase(agent, { plan: await newPlan(plan) })
    return { id, browserSecret: await redeemPass(anonymous, id, new URL(url).searchParams.get('token')!) }
  }
  const ticket = await enter(RUPIAH)
  await confirmPurchase(anonymous, ticket, ACCEPT)
  await payAt((await payForPurchase(anonymous, ticket)).url)
  expect(await system.db.license.findMany()).toMatchObject([{ status: 'active' }])
  expect(JSON.stringify(airpay.calls)).not.toMatch(new RegExp(`${lab.name}|${lab.email}|${lab.id}`))

  const refusal = async (plan: object) => confirmPurchase(anonymous, await enter(plan), ACCEPT).catch(String)
  expect(await refusal({ ...RUPIAH, trial_days: 7 })).toContain('trial')
  expect(await refusal(rupiah({ base: '1000', per_request: '1' }))).toContain('usage afterwards')
  await adjustBalance(admin, lab.id, { amount: '1', currency: 'IDR', description: 'Goodwill' })
  expect(await refusal(RUPIAH)).toContain('has credit')
})
