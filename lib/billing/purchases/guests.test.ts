import { expect, test } from 'vitest'
import { contextForAgent } from '@/lib/identity/agents/agent-caller'
import { createDiscountCode } from '@/lib/licensing/discounts/codes'
import { HOUR_MS, MINUTE_MS } from '@/lib/platform/clock'
import { ACCEPT, FLAT, newPurchaseMarket } from '@/test/purchases'
import { adjustBalance } from '../adjustments'
import { SIGN_IN_REASONS } from '../payments/guests'
import { manageCards, payForLicense } from '../payments/paying'
import { leavePurchase } from './cancelling'
import { confirmPurchase, payForPurchase } from './confirming'
import { readPurchasePage } from './page'
import { redeemPass } from './pass'

const SIGN_IN = { code: 'forbidden', message: expect.stringContaining('Sign in') }
const SPENT = 'This link has been used, or has expired'

test('the URL skips the login, a fresh card pays, and only the provider’s word starts the license', async () => {
  const { anonymous, stripe, newShopper, goToPay, hear, taken, profileOf, subjectsTo, workAt } =
    await newPurchaseMarket()
  const reader = await newShopper()
  const checkout = await reader.open(FLAT, { return_url: 'http://127.0.0.1:7001/done?order=5' })
  expect(checkout).toMatchObject({ status: 'open', quote: { total: '9.00' }, license_id: null })
  const ticket = await checkout.enter()
  const page = JSON.stringify(await readPurchasePage(anonymous, ticket))
  for (const personal of [reader.name, reader.id, reader.owner.caller.email]) expect(page).not.toContain(personal)

  const backAt = await stripe.useCard(await goToPay(ticket))
  expect(backAt).toContain(`${checkout.sign_in_url}?checkout=`)
  // Stripe would fill in a customer's address and card.
  expect(stripe.account.all('checkout.session')).toMatchObject([{ customer: null }])
  expect(await checkout.poll()).toMatchObject({ status: 'awaiting_payment', expires_at: null })

  await hear({ copies: 2 })
  expect(await checkout.read()).toMatchObject({ status: 'complete', accepted_by: 'pass' })
  expect(await readPurchasePage(anonymous, ticket)).toMatchObject({
    license: null,
    exit: { url: `http://127.0.0.1:7001/done?order=5&checkout_id=${checkout.id}&checkout_status=complete` },
  })
  expect(await subjectsTo(reader.owner.caller.email)).toContain('The Standard plan was ordered through your agent')
  expect(await profileOf(reader)).toMatchObject({ card: 'Visa ending 4242' })
  await workAt('2030-02-28T12:02:00Z')
  expect(taken()).toEqual([900, 900])
})

test('the URL works once, for minutes, for one checkout and one browser, and a sign-in always carries on', async () => {
  const { anonymous, newShopper, advance, dump } = await newPurchaseMarket()
  const [reader, stranger] = [await newShopper(), await newShopper()]
  const [first, second, late] = [await reader.open(), await reader.open(), await reader.open()]
  const look = ({ id }: { id: string }, token: string) => readPurchasePage(anonymous, { id }, { token })

  expect(await look(first, first.token)).toMatchObject({ pass: 'fresh', account: 'u***@p***.example' })
  expect(await look(second, first.token)).toMatchObject({ pass: 'spent', account: null })
  await expect(redeemPass(anonymous, second.id, first.token)).rejects.toThrow(SPENT)
  await expect(redeemPass(anonymous, second.id, '')).rejects.toThrow(SPENT)

  const presses = await Promise.allSettled([first.enter(), first.enter(), first.enter()])
  const [ticket, ...others] = presses.flatMap((press) => (press.status === 'fulfilled' ? [press.value] : []))
  expect(others).toEqual([])
  expect(await look(first, first.token)).toMatchObject({ pass: 'spent' })
  const stored = await dump()
  for (const secret of [first.token, second.token, ticket!.browserSecret!]) expect(stored).not.toContain(secret)

  const refused = [
    [anonymous, { id: first.id }],
    [anonymous, { id: first.id, browserSecret: first.token }],
    [anonymous, { ...ticket, id: second.id }],
    [stranger.owner, { id: first.id }],
    [reader.agent, { id: first.id }],
  ] as const
  for (const [visitor, held] of refused) {
    expect(await readPurchasePage(visitor, held)).toMatchObject({ kind: 'doorstep' })
    await expect(confirmPurchase(visitor, held, ACCEPT)).rejects.toMatchObject(SIGN_IN)
    await expect(leavePurchase(visitor, held)).rejects.toMatchObject(SIGN_IN)
  }

  advance(10 * MINUTE_MS)
  await expect(late.enter()).rejects.toThrow(SPENT)
  expect(await confirmPurchase(reader.member, { id: late.id }, ACCEPT)).toBe('awaiting_payment')

  await confirmPurchase(anonymous, ticket!, ACCEPT)
  advance(50 * MINUTE_MS)
  await expect(payForPurchase(anonymous, ticket!)).rejects.toMatchObject(SIGN_IN)
  expect(await readPurchasePage(anonymous, ticket!)).toMatchObject({ visitor: 'timed_out', step: null })
  advance(2 * HOUR_MS)
  expect(await readPurchasePage(anonymous, ticket!)).toMatchObject({ kind: 'doorstep' })
  expect(await payForPurchase(reader.owner, { id: first.id })).toMatchObject({ next: 'checkout' })
})

test('without a sign-in nothing is spent or owed that a fresh payment does not cover', async () => {
  const { system, admin, anonymous, newShopper, pay, taken } = await newPurchaseMarket()
  await createDiscountCode(admin, { code: 'GRATIS', percent_off: '100' })
  const [reader, withCard, withCredit] = [await newShopper(), await newShopper(), await newShopper()]
  await pay((await manageCards(withCard.owner, withCard.id)).url)
  await adjustBalance(admin, withCredit.id, { currency: 'USD', amount: '1', description: 'Goodwill' })

  const cases = [
    ['saved_means', withCard, FLAT],
    ['saved_means', withCredit, FLAT],
    ['transfer', await newShopper({ paysByTransfer: true }), FLAT],
    ['lab_terms', await newShopper({ kind: 'lab' }), {}],
    ['trial', reader, { ...FLAT, trial_days: 7 }],
    ['usage', reader, { price: { base: '9', per_request: '0.01' } }],
    ['nothing_first', reader, { price: { per_request: '0.01', prepaid: true } }],
    ['nothing_first', reader, FLAT, 'GRATIS'],
  ] as const
  for (const [reason, shopper, plan, code = ''] of cases) {
    const checkout = await shopper.open(plan, { code })
    const ticket = await checkout.enter()
    const step = { signInReason: reason, savedCard: null, credit: null }
    expect(await readPurchasePage(anonymous, ticket), reason).toMatchObject({ step })
    await expect(confirmPurchase(anonymous, ticket, { ...ACCEPT, code })).rejects.toThrow(SIGN_IN_REASONS[reason])
    expect(await readPurchasePage(shopper.owner, ticket)).toMatchObject({ step: { signInReason: null } })
  }
  expect([await system.db.license.count(), await system.db.invoice.count(), taken()]).toEqual([0, 0, []])

  const free = await reader.open({})
  expect(await confirmPurchase(anonymous, await free.enter(), { plan_version: 1, accept_terms: true })).toBe('complete')
})

test('a card that is saved meanwhile is neither used by a guest nor replaced by the guest’s', async () => {
  const { anonymous, stripe, newShopper, goToPay, pay, hear, work, profileOf } = await newPurchaseMarket()
  const reader = await newShopper()
  const [paid, unpaid] = [await reader.open(), await reader.open()]
  const ticket = await unpaid.enter()
  const memberPage = await goToPay({ id: unpaid.id }, reader.owner)
  await expect(payForPurchase(anonymous, ticket)).rejects.toMatchObject(SIGN_IN)
  const other = await reader.open()
  const otherTicket = await other.enter()
  const [paidPage, otherPage] = [await goToPay(await paid.enter()), await goToPay(otherTicket)]

  await stripe.useCard(memberPage, 'declined_later')
  await stripe.useCard(paidPage)
  await hear()
  await work()
  const [saved] = stripe.account.all('payment_method')
  expect(await profileOf(reader)).toMatchObject({ card: expect.stringContaining(saved!.card.last4) })
  expect(stripe.account.all('payment_method').filter(({ customer }) => customer)).toEqual([saved])
  expect(await paid.statusNow()).toBe('complete')
  await expect(pay(otherPage)).rejects.toThrow('This checkout is expired')
  await expect(payForPurchase(anonymous, otherTicket)).rejects.toThrow(SIGN_IN_REASONS.saved_means)
})

test('a guest’s payment counts even if Stripe will not keep its card', async () => {
  const { stripe, newShopper, goToPay, pay, profileOf } = await newPurchaseMarket()
  const reader = await newShopper()
  const checkout = await reader.open()
  const takeCard = () => Object.assign(stripe.account.all('payment_method')[0]!, { customer: 'cus_another' })
  stripe.fail('POST /v1/payment_methods/:id/attach', { as: takeCard })
  await pay(await goToPay(await checkout.enter()))
  expect([await checkout.statusNow(), (await profileOf(reader)).card]).toEqual(['complete', null])
})

test('going on by another way closes the provider’s page first, so nobody pays twice', async () => {
  const { stripe, newShopper, goToPay, taken } = await newPurchaseMarket()
  const reader = await newShopper()
  const checkout = await reader.open()
  const asGuest = await goToPay(await checkout.enter())
  const { url: asMember } = await payForPurchase(reader.owner, checkout)
  await expect(stripe.useCard(asGuest)).rejects.toThrow('This checkout is expired')

  await stripe.useCard(asMember)
  const inDashboard = async () => payForLicense(reader.owner, (await checkout.read()).license_id!)
  stripe.fail('GET /v1/checkout/sessions/:id', { as: 'error' })
  await expect(inDashboard()).rejects.toThrow('has not said whether')
  await expect(inDashboard()).rejects.toThrow('This license is active')
  expect([await checkout.statusNow(), taken()]).toEqual(['complete', [900]])
})

test('an unlink at any moment of a payment holds at once, and the payment still starts the license', async () => {
  const { system, anonymous, stripe, newShopper, goToPay, hear, taken } = await newPurchaseMarket()
  for (const moment of ['before the URL is used', 'after it', 'on the provider’s page', 'before the webhook']) {
    const reader = await newShopper()
    const checkout = await reader.open()
    const signedIn = () => goToPay({ id: checkout.id }, reader.owner)
    async function unlink() {
      await reader.unlink()
      await expect(contextForAgent(system, reader.link.token, null)).rejects.toThrow('unlinked')
    }

    if (moment === 'before the URL is used') {
      await unlink()
      await expect(checkout.enter()).rejects.toThrow(SPENT)
      await stripe.useCard(await signedIn())
    } else if (moment === 'after it') {
      const ticket = await checkout.enter()
      await unlink()
      await expect(confirmPurchase(anonymous, ticket, ACCEPT)).rejects.toMatchObject(SIGN_IN)
      await stripe.useCard(await signedIn())
    } else {
      const ticket = await checkout.enter()
      const page = await goToPay(ticket)
      if (moment === 'on the provider’s page') await unlink()
      await stripe.useCard(page)
      if (moment === 'before the webhook') await unlink()
      await expect(leavePurchase(anonymous, ticket)).rejects.toMatchObject(SIGN_IN)
      expect(await readPurchasePage(anonymous, ticket)).toMatchObject({ visitor: 'unlinked', step: null })
    }
    await hear()
    expect(await checkout.statusNow(), moment).toBe('complete')
    expect(await system.db.license.findMany({ where: { customerId: reader.id } })).toMatchObject([{ status: 'active' }])
    expect(await system.db.agentLink.count({ where: { customerId: reader.id, endedAt: null } })).toBe(0)
  }
  expect(taken()).toEqual([900, 900, 900, 900])
})
