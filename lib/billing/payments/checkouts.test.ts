import { expect, test } from 'vitest'
import { approveLicense, startLicense, withdrawLicense } from '@/lib/licensing/license-status'
import { getLicense } from '@/lib/licensing/licenses'
import { requestPlanChange } from '@/lib/licensing/plan-changes/requests'
import { HOUR_MS, MINUTE_MS } from '@/lib/platform/clock'
import { amountsOf } from '@/test/billing'
import { MONTHLY, newStripeMarket } from '@/test/stripe-market'
import { adjustBalance } from '../adjustments'
import { loadCredit } from '../books'
import { updateBillingProfile } from '../profile'
import { readCheckoutReturn } from './checkout-return'
import { manageCards, payForLicense, payInvoice, topUpCredit } from './paying'

const CREATE = 'POST /v1/checkout/sessions'

test('Checkout pays the first period and saves the card, and the license starts on the webhook, not on the return', async () => {
  const { admin, stripe, askingLab, hear, work, statusOf, invoicesOf, profileOf, taken } = await newStripeMarket()
  const lab = await askingLab()
  await updateBillingProfile(admin, lab.id, { tax_rate: '19' })
  const step = await payForLicense(lab.member, lab.license.id)
  const checkoutId = new URL(await stripe.useCard(step.url)).searchParams.get('checkout')!

  expect((await readCheckoutReturn(lab.member, checkoutId)).status).toBe('open')
  await work()
  expect([await statusOf(lab), await invoicesOf(lab)]).toEqual(['pending', []])

  await hear({ copies: 3, reversed: true })
  await work()
  expect([await statusOf(lab), (await readCheckoutReturn(lab.member, checkoutId)).status]).toEqual([
    'active',
    'complete',
  ])
  expect(await invoicesOf(lab)).toMatchObject([
    { kind: 'first', status: 'paid', total: '119.00', payments: [{ amount: '119.00', reference: 'Visa ending 4242' }] },
  ])
  expect(taken()).toEqual([11_900])
  expect(await profileOf(lab)).toMatchObject({ card: 'Visa ending 4242', balances: [] })
  expect(stripe.account.all('customer')).toMatchObject([
    { name: lab.name, invoice_settings: { default_payment_method: stripe.payments()[0]!.payment_method } },
  ])
})

test('with manual approval, Stripe hears nothing before the approval', async () => {
  const { admin, stripe, askingLab, hear, work, statusOf, taken } = await newStripeMarket()
  const lab = await askingLab({ ...MONTHLY, approval: 'manual' })
  await expect(payForLicense(lab.owner, lab.license.id)).rejects.toThrow('Nothing is charged before that')
  await work()
  expect(stripe.calls).toEqual([])

  await approveLicense(admin, lab.license.id)
  expect(await statusOf(lab)).toBe('pending')
  await stripe.useCard((await payForLicense(lab.owner, lab.license.id)).url)
  await hear()
  expect([await statusOf(lab), taken()]).toEqual(['active', [10_000]])
})

test('a trial and a plan with no fee only save the card, which pays when something is owed', async () => {
  const { payingLab, statusOf, crawl, workAt, latestInvoice, taken } = await newStripeMarket()
  const trial = await payingLab({ ...MONTHLY, trial_days: 14 })
  const metered = await payingLab({ price: { per_request: '0.01' } })
  expect([await statusOf(trial), await statusOf(metered), taken()]).toEqual(['active', 'active', []])

  await crawl(metered, 700)
  await workAt('2030-02-14T12:02:00Z')
  // The half of February that the trial did not cover.
  expect(taken()).toEqual([5000])
  await workAt('2030-02-28T12:02:00Z')
  expect(taken().toSorted((a, b) => a - b)).toEqual([700, 5000, 10_000])
  expect(await latestInvoice(metered)).toMatchObject({ status: 'paid', total: '7.00' })
})

test('a top-up counts once it is paid, and an abandoned one leaves no invoice', async () => {
  const { system, stripe, askingLab, hear, workAfter, invoicesOf, taken } = await newStripeMarket()
  const lab = await askingLab({ price: { per_request: '0.01', prepaid: true } })
  const topUp = (amount: string) => topUpCredit(lab.owner, lab.license.id, { amount })
  await expect(topUp('0.49')).rejects.toThrow('less than a card can be charged')

  const abandoned = await topUp('20')
  const wanted = await topUp('50')
  await workAfter(0)
  await expect(stripe.useCard(abandoned.url)).rejects.toThrow('expired')
  await stripe.useCard(wanted.url)
  expect(await loadCredit(system.db, lab.license.id)).toBe(0n)

  await hear({ copies: 2 })
  expect(await loadCredit(system.db, lab.license.id)).toBe(50_000_000n)
  expect(await invoicesOf(lab)).toMatchObject([{ number: 'INV-00001', kind: 'top_up', status: 'paid' }])
  expect(taken()).toEqual([5000])
})

test('an upgrade from a free plan waits for a card, and is then charged to it', async () => {
  const { system, stripe, askingLab, newPlan, hear, work, latestInvoice, taken } = await newStripeMarket()
  const lab = await askingLab({})
  const plan = await newPlan(MONTHLY)
  const change = await requestPlanChange(lab.owner, lab.license.id, { plan, plan_version: 1, accept_terms: true })
  expect(change.status).toBe('needs_card')

  await stripe.useCard((await manageCards(lab.owner, lab.id)).url)
  await hear()
  await work()
  expect((await getLicense(system, lab.license.id)).plan).toBe(plan)
  expect([amountsOf(await latestInvoice(lab)), taken()]).toEqual([['base 100.00'], [10_000]])
})

test('a checkout whose webhook never comes is found by the worker, also after it would have expired', async () => {
  const { stripe, askingLab, workAfter, statusOf, taken } = await newStripeMarket()
  for (const silenceMs of [5 * MINUTE_MS, 48 * HOUR_MS]) {
    const lab = await askingLab()
    await stripe.useCard((await payForLicense(lab.owner, lab.license.id)).url)
    await workAfter(silenceMs)
    expect(await statusOf(lab)).toBe('active')
  }
  expect(taken()).toEqual([10_000, 10_000])
})

test('asking twice, at once or later, gives one page and one Stripe customer', async () => {
  const { stripe, askingLab } = await newStripeMarket()
  const lab = await askingLab()
  const pay = async () => (await payForLicense(lab.owner, lab.license.id)).url
  const urls = [...(await Promise.all([pay(), pay(), pay()])), await pay()]
  expect(new Set(urls).size).toBe(1)
  expect([stripe.account.all('customer').length, stripe.account.all('checkout.session').length]).toEqual([1, 1])
})

test('after a lost answer and a forgotten key, or a stored error, the next try works and makes nothing twice', async () => {
  const { stripe, askingLab } = await newStripeMarket()
  const lab = await askingLab()
  const pay = () => payForLicense(lab.owner, lab.license.id)
  stripe.fail('POST /v1/customers', { as: 'error_after' })
  stripe.fail(CREATE, { as: 'error' })
  stripe.fail(CREATE, { as: 'lost_answer', times: 2 })
  for (let tries = 0; tries < 3; tries++) await expect(pay()).rejects.toMatchObject({ code: 'provider_unavailable' })
  stripe.forgetKeys()

  const { url } = await pay()
  expect(stripe.account.all('checkout.session')).toMatchObject([{ url }])
  expect(stripe.account.all('customer')).toHaveLength(1)
})

test('a withdrawn request can no longer be paid, and money that was quicker goes to the balance', async () => {
  const { admin, stripe, askingLab, workAfter, statusOf, profileOf, subjectsTo } = await newStripeMarket()
  const [slow, quick] = [await askingLab(), await askingLab()]
  const slowPage = await payForLicense(slow.owner, slow.license.id)
  const quickPage = await payForLicense(quick.owner, quick.license.id)
  for (const lab of [slow, quick]) await withdrawLicense(lab.owner, lab.license.id)
  const quickId = stripe.account.all('checkout.session')[1]!.id
  stripe.fail('POST /v1/checkout/sessions/:id/expire', {
    as: () => stripe.useCard(quickPage.url),
    when: ({ id }) => id === quickId,
  })
  await workAfter(0)

  await expect(stripe.useCard(slowPage.url)).rejects.toThrow('expired')
  expect([await statusOf(quick), (await profileOf(quick)).balances]).toEqual([
    'ended',
    [{ currency: 'USD', amount: '100.00' }],
  ])
  expect(await subjectsTo(admin.caller.email)).toContain(`${quick.name} paid more than it owed`)
})

test.each(['started by an admin', 'invoiced for a transfer'])(
  'a license that is %s while its payer is at Checkout is paid once',
  async (how) => {
    const { admin, stripe, askingLab, hear, work, statusOf, invoicesOf, profileOf } = await newStripeMarket()
    const lab = await askingLab()
    const { url } = await payForLicense(lab.owner, lab.license.id)
    if (how === 'started by an admin') await startLicense(admin, lab.license.id)
    else {
      await updateBillingProfile(admin, lab.id, { pays_by_transfer: true })
      await payForLicense(lab.owner, lab.license.id)
    }
    await stripe.useCard(url)
    await work()
    await hear()
    await work()
    expect(await invoicesOf(lab)).toMatchObject([{ status: 'paid', payments: [{ amount: '100.00' }] }])
    expect([await statusOf(lab), (await profileOf(lab)).balances]).toEqual(['active', []])
  },
)

test('a saved card is not charged for a first period that may have been paid at Checkout', async () => {
  const { admin, stripe, askingLab, hear, work, workAfter, invoicesOf, taken } = await newStripeMarket()
  const lab = await askingLab()
  await stripe.useCard((await manageCards(lab.owner, lab.id)).url)
  await hear()
  await stripe.useCard((await payForLicense(lab.owner, lab.license.id)).url)
  await startLicense(admin, lab.license.id)
  stripe.fail('GET /v1/checkout/sessions/:id', { as: 'error' })
  await work()
  await workAfter(5 * MINUTE_MS)
  expect(taken()).toEqual([10_000])
  expect(await invoicesOf(lab)).toMatchObject([{ status: 'paid', payments: [{ amount: '100.00' }] }])
})

test('once a first period is paid, a new price opens no second page, though no webhook has come', async () => {
  const { admin, stripe, askingLab, workAfter, statusOf, taken } = await newStripeMarket()
  const lab = await askingLab()
  await stripe.useCard((await payForLicense(lab.owner, lab.license.id)).url)
  await updateBillingProfile(admin, lab.id, { tax_rate: '10' })
  await expect(payForLicense(lab.owner, lab.license.id)).rejects.toThrow('has just been paid')
  expect(await statusOf(lab)).toBe('active')
  await workAfter(MINUTE_MS)
  expect(taken()).toEqual([10_000, 1000])
})

test('credit in the balance lowers the checkout, and tax raised meanwhile is charged afterwards', async () => {
  const { admin, stripe, askingLab, hear, work, latestInvoice, taken } = await newStripeMarket()
  const lab = await askingLab()
  await adjustBalance(admin, lab.id, { amount: '30', currency: 'USD', description: 'Goodwill' })
  const { url } = await payForLicense(lab.owner, lab.license.id)
  await updateBillingProfile(admin, lab.id, { tax_rate: '10' })
  await stripe.useCard(url)
  await hear()
  await work()
  expect(taken()).toEqual([7000, 1000])
  expect(await latestInvoice(lab)).toMatchObject({ total: '110.00', status: 'paid' })
})

test('a first fee under the minimum is not sent: the card is saved and the fee carried forward', async () => {
  const { payingLab, closeMonth, invoicesOf, taken } = await newStripeMarket()
  const lab = await payingLab({ price: { base: '0.30' } })
  expect(taken()).toEqual([])
  await closeMonth(lab)
  expect([(await invoicesOf(lab)).map(({ status }) => status), taken()]).toEqual([['carried', 'paid'], [60]])
})

test.each([
  [{ currency: 'IRR', base: '5000' }, 'Stripe takes no payments in IRR'],
  [{ currency: 'LYD', base: '50' }, 'Stripe takes no payments in LYD'],
  [{ base: '1000000' }, '$1,000,000.00 is more than Stripe can charge'],
])('what Stripe will never take is refused with the way out: %o', async (price, reason) => {
  const { admin, askingLab } = await newStripeMarket()
  const lab = await askingLab({ price })
  await expect(payForLicense(lab.owner, lab.license.id)).rejects.toMatchObject({
    code: 'conflict',
    message: expect.stringContaining(reason),
  })
  await updateBillingProfile(admin, lab.id, { pays_by_transfer: true })
  expect((await payForLicense(lab.owner, lab.license.id)).next).toBe('invoice')
})

test("nobody pays, tops up or manages cards in another's name", async () => {
  const { viewer, anonymous, stripe, payingLab, newLab, closeMonth, latestInvoice, system } = await newStripeMarket()
  const lab = await payingLab(MONTHLY, 'declined_later')
  await closeMonth(lab)
  const invoice = await latestInvoice(lab)
  const checkout = await system.db.checkout.findFirstOrThrow()
  const { owner: stranger } = await newLab()
  const callsBefore = stripe.calls.length

  for (const [caller, code] of [
    [stranger, 'not_found'],
    [viewer, 'forbidden'],
    [anonymous, 'unauthenticated'],
  ] as const) {
    await expect(payForLicense(caller, lab.license.id)).rejects.toMatchObject({ code })
    await expect(payInvoice(caller, invoice.id)).rejects.toMatchObject({ code })
    await expect(topUpCredit(caller, lab.license.id, { amount: '5' })).rejects.toMatchObject({ code })
    await expect(manageCards(caller, lab.id)).rejects.toMatchObject({ code })
  }
  await expect(manageCards(lab.member, lab.id)).rejects.toMatchObject({ code: 'forbidden' })
  await expect(readCheckoutReturn(stranger, checkout.id)).rejects.toMatchObject({ code: 'not_found' })
  expect(stripe.calls).toHaveLength(callsBefore)
})
