import { expect, test } from 'vitest'
import { createDiscountCode } from '@/lib/licensing/discounts/codes'
import { endDiscount, grantDiscount, listDiscounts } from '@/lib/licensing/discounts/discounts'
import { requestLicense } from '@/lib/licensing/license-requests'
import { endLicense } from '@/lib/licensing/license-status'
import { putPlan } from '@/lib/licensing/plan-editing'
import { amountsOf, newBillingMarket } from '@/test/billing'
import { joinProgramme, PROGRAMME } from '@/test/loyalty'
import { ASK, PLAN } from '@/test/market'
import { adjustBalance } from '../adjustments'
import { payForLicense, topUpCredit } from '../payments/paying'
import { recordTransfer } from '../payments/payments'
import { refundPayment } from '../payments/refunds'
import { createQuote } from '../quotes'
import { updateBillingSettings } from '../settings'
import { getCharges } from '../statement'
import { getProgramme, updateProgramme } from './editing'
import { getLoyaltySummary, listMembers, listRewardEntries } from './reports'
import { forecastReward, getStanding } from './standing'

const [SILVER, GOLD] = PROGRAMME.tiers

test('a tier counts from the next month, replaces the one before, and outlasts no month that has not begun', async () => {
  const market = await newBillingMarket()
  const { admin, closeMonth, latestInvoice } = market
  await updateProgramme(admin, PROGRAMME)
  await putPlan(admin, 'standard', { ...PLAN, approval: 'auto', price: { base: '3000' } })
  const customer = await market.newLab()
  const lab = { ...customer, license: await requestLicense(customer.owner, customer.id, ASK) }
  const quote = () => createQuote(lab.owner, { plan: 'standard', customer_id: lab.id })
  const forecast = forecastReward(await getStanding(lab.owner, lab.id), await quote())
  expect(forecast).toMatchObject({ earnedMicros: 60_000_000n, tier: { name: 'Silver' } })

  // The last payment starts the license and wins the tier in one moment. The month that it paid for stays as it was.
  const firstId = (await payForLicense(lab.owner, lab.license.id)).invoice_id!
  await recordTransfer(admin, firstId, { amount: '2999' })
  market.advance(1000)
  await recordTransfer(admin, firstId)
  expect((await latestInvoice(lab)).rewards_earned).toBe('60.00')
  await closeMonth(lab)
  const second = await latestInvoice(lab)
  expect(amountsOf(second)).toEqual(['base 3000.00', 'discount -300.00'])
  expect(second.lines[1]).toMatchObject({ description: 'Discount: Harbour Club, Silver', is_loyalty: true })

  await recordTransfer(admin, second.id)
  expect(await getStanding(lab.member, lab.id)).toMatchObject({ tier: { name: 'Gold' }, volume: { USD: '5640.00' } })
  expect(amountsOf(await quote())).toEqual(['base 3000.00', 'discount -600.00'])
  await closeMonth(lab)
  expect(amountsOf(await latestInvoice(lab))).toEqual(['base 3000.00', 'discount -600.00'])

  await recordTransfer(admin, (await latestInvoice(lab)).id)
  const { revision } = await admin.db.gateState.findFirstOrThrow()
  await updateProgramme(admin, { enabled: false })
  // The gates count spending caps after discounts, so they must read the license again.
  expect(await admin.db.license.count({ where: { revision: { gt: revision } } })).toBe(1)
  const charges = await getCharges(admin, lab.license.id)
  expect([charges.month_to_date.total, charges.next_invoice?.total]).toEqual(['2400.00', '3000.00'])
  await closeMonth(lab)
  await recordTransfer(admin, (await latestInvoice(lab)).id)
  expect(await latestInvoice(lab)).toMatchObject({ total: '3000.00', rewards: '-113.40', rewards_earned: '0.00' })
  expect((await market.mails(lab.email)).map(({ subject }) => subject).filter((one) => /Club/.test(one))).toEqual([
    'You have reached Silver in Harbour Club',
    'You have reached Gold in Harbour Club',
    'Harbour Club has ended',
  ])
})

test('past invoices count for a tier and earn nothing, and the customer falls when they have aged out', async () => {
  const market = await newBillingMarket()
  const { admin, workAt } = market
  await updateBillingSettings(admin, { default_tax_rate: '20' })
  const lab = await market.billedLab({ price: { base: '1500' } })
  await recordTransfer(admin, (await market.latestInvoice(lab)).id, { amount: '9000' })
  await endLicense(admin, lab.license.id)
  const standing = () => getStanding(admin, lab.id)
  expect(await standing()).toMatchObject({ programme: null, tier: null, next_tier: null })
  expect(await admin.db.loyaltyAccount.count()).toBe(0)

  await updateProgramme(admin, PROGRAMME)
  expect(await standing()).toMatchObject({
    tier: { name: 'Silver' },
    volume: { USD: '1500.00' },
    next_tier: { name: 'Gold', still_to_pay: { USD: '3500.00' } },
    rewards: [],
  })
  expect((await getLoyaltySummary(market.viewer)).tiers.map(({ members }) => members)).toEqual([1, 0])
  expect((await listMembers(market.viewer, { level: '1' })).data).toMatchObject([{ customer_name: lab.name }])
  expect((await listMembers(market.viewer, { level: '0' })).total).toBe(0)

  await workAt('2031-01-31T11:59:59Z')
  expect((await standing()).volume).toEqual({ USD: '1500.00' })
  await workAt('2031-01-31T12:00:00Z')
  const { tier, volume } = await standing()
  expect([tier?.name, volume]).toEqual(['Silver', {}])
  await workAt('2031-02-07T12:00:00Z')
  expect((await standing()).tier).toBeNull()
  expect((await listDiscounts(admin, { loyalty: true })).data).toMatchObject([{ ended_at: '2031-02-07T12:00:00.000Z' }])
  expect((await market.mails(lab.email)).at(-1)?.subject).toBe('You are no longer in a tier of Harbour Club')
  expect(await admin.db.loyaltyAccount.count({ where: { reviewAt: { not: null } } })).toBe(0)
})

test('prepaid usage counts once, a gift not at all, and a refund lowers the tier at once', async () => {
  const market = await newBillingMarket()
  const { admin } = market
  await updateProgramme(admin, { ...PROGRAMME, pending_days: 90 })
  const lab = await market.billedLab({ price: { per_request: '100', prepaid: true } })
  await adjustBalance(admin, lab.id, { amount: '4000', currency: 'USD', description: 'Goodwill' })
  const payment = await recordTransfer(
    admin,
    (await topUpCredit(lab.owner, lab.license.id, { amount: '5000' })).invoice_id!,
  )
  await market.crawl(lab, 6)
  await market.closeMonth(lab)
  expect(await getStanding(admin, lab.id)).toMatchObject({
    tier: { name: 'Silver' },
    volume: { USD: '1000.00' },
    rewards: [{ pending: '20.00' }],
  })
  await refundPayment(admin, payment.id, { amount: '100', reason: 'Sample.' })
  expect(await getStanding(admin, lab.id)).toMatchObject({ tier: null, rewards: [{ pending: '18.00' }] })
})

test("a tier's discount is the programme's own, and only the right people read or change anything", async () => {
  const market = await newBillingMarket()
  const { admin, viewer, anonymous } = market
  const [lab, other] = [await market.newLab(), await market.newLab()]
  await joinProgramme(market, lab)
  const [discount] = (await listDiscounts(lab.member)).data

  // In the other order, these would round to a cent less.
  await putPlan(admin, 'standard', { ...PLAN, approval: 'auto', price: { base: '99.94' } })
  await createDiscountCode(admin, { code: 'SAMPLE', percent_off: '15' })
  const quote = await createQuote(lab.owner, { plan: 'standard', customer_id: lab.id, code: 'SAMPLE' })
  const license = await requestLicense(lab.owner, lab.id, { ...ASK, code: 'SAMPLE' })
  for (const bill of [quote, (await getCharges(admin, license.id)).month_to_date])
    expect(amountsOf(bill)).toEqual(['base 99.94', 'discount -14.99', 'discount -8.50'])

  await expect(endDiscount(admin, discount!.id)).rejects.toThrow('Change the loyalty programme')
  const given = { customerId: lab.id, name: 'Sample', percentPpm: 1, coversRunningMonth: false, createdAt: new Date() }
  await admin.db.discount.createMany({ data: Array.from({ length: 18 }, (_, n) => ({ id: `dsc_${n}`, ...given })) })
  await grantDiscount(admin, { customer_id: lab.id, name: 'The twentieth', percent_off: '1' })

  for (const [call, code] of [
    [() => updateProgramme(viewer, { enabled: false }), 'forbidden'],
    [() => updateProgramme(lab.owner, { enabled: false }), 'forbidden'],
    [() => getProgramme(lab.owner), 'forbidden'],
    [() => getLoyaltySummary(lab.owner), 'forbidden'],
    [() => listMembers(lab.owner), 'forbidden'],
    [() => getStanding(other.owner, lab.id), 'not_found'],
    [() => listRewardEntries(other.owner, lab.id), 'not_found'],
    [() => getStanding(anonymous, lab.id), 'unauthenticated'],
  ] as const) {
    await expect(call()).rejects.toMatchObject({ code })
  }

  const saved = await getProgramme(viewer)
  const withGold = (changes: object) => ({ tiers: [SILVER, { ...GOLD, ...changes }] })
  for (const [input, problem] of [
    [{ tiers: [] }, 'tiers: Add a tier'],
    [{ tiers: Array(11).fill(SILVER) }, 'at most 10 tiers'],
    [{ pending_days: 366 }, 'pending_days'],
    [{ expiry_months: 0 }, 'expiry_months'],
    [withGold({ name: ' silver' }), 'tiers.1.name: Another tier'],
    [withGold({ discount_percent: '0', reward_percent: '0' }), 'a discount, rewards, or both'],
    [withGold({ reward_percent: '101' }), 'tiers.1.reward_percent'],
    [withGold({ minimum_paid: {} }), 'in 1 to 10 currencies'],
    [withGold({ minimum_paid: { DOLLAR: '5000' } }), 'DOLLAR is not an ISO 4217'],
    [withGold({ minimum_paid: { USD: '5000', usd: '6000' } }), 'USD is given twice'],
    [withGold({ minimum_paid: { USD: '5000.001' } }), 'USD has 2 decimals'],
    [withGold({ minimum_paid: { EUR: '5000' } }), 'the same currencies in every tier: USD'],
    [withGold({ minimum_paid: { usd: '1000' } }), 'tiers.1.minimum_paid.USD: Use more than for Silver'],
  ] as const) {
    await expect(updateProgramme(admin, input)).rejects.toThrow(problem)
  }
  expect(await updateProgramme(admin, saved)).toEqual(saved)
  expect(await admin.db.auditEntry.count({ where: { action: 'loyalty.updated' } })).toBe(1)

  const bronze = { name: 'Bronze', minimum_paid: { USD: '1' }, reward_percent: '1' }
  await updateProgramme(admin, { tiers: [bronze, { ...SILVER, discount_percent: '5' }] })
  expect((await market.mails(lab.email)).at(-1)?.subject).toBe('Silver in Harbour Club has new terms')
})
