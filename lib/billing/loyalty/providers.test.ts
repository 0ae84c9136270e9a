import { expect, test } from 'vitest'
import { requestLicense } from '@/lib/licensing/license-requests'
import { endLicense } from '@/lib/licensing/license-status'
import { putPlan } from '@/lib/licensing/plan-editing'
import { HOUR_MS, MINUTE_MS } from '@/lib/platform/clock'
import { newAirPayMarket, RUPIAH } from '@/test/airpay-market'
import { verifyInvoice } from '@/test/evidence'
import { joinProgramme } from '@/test/loyalty'
import { ASK, PLAN } from '@/test/market'
import { ACCEPT, newPurchaseMarket } from '@/test/purchases'
import { SIGN_IN_REASONS } from '../payments/guests'
import { payForLicense } from '../payments/paying'
import { refundPayment } from '../payments/refunds'
import { confirmPurchase } from '../purchases/confirming'
import { revenueByMonth } from '../revenue/revenue'
import { updateProgramme } from './editing'
import { getStanding } from './standing'

const FEE = { price: { base: '500' } }

test('a provider collects what rewards leave, also if they expire on its page, and a lost dispute takes back', async () => {
  const market = await newPurchaseMarket()
  const { admin, stripe, hear, workAt, taken, latestInvoice } = market
  const customer = await market.newLab()
  await endLicense(admin, (await joinProgramme(market, customer, { expiry_months: 1 })).license.id)
  const available = async () => (await getStanding(admin, customer.id)).rewards[0]?.available

  await workAt('2030-02-28T11:58:00Z')
  const license = await requestLicense(customer.owner, customer.id, { ...ASK, plan: await market.newPlan(FEE) })
  const lab = { ...customer, license }
  const { url } = await payForLicense(lab.owner, license.id)
  await workAt('2030-02-28T12:01:00Z')
  await market.pay(url)
  expect(await latestInvoice(lab)).toMatchObject({
    total: '450.00',
    rewards: '-20.00',
    balance: '0.00',
    status: 'paid',
  })
  expect([taken(), await available()]).toEqual([[43_000], '8.60'])

  const { id } = stripe.dispute(stripe.payments()[0]!.id)
  stripe.closeDispute(id, 'lost')
  await hear()
  expect(await available()).toBe('0.00')
  market.advance(10 * MINUTE_MS)
  stripe.closeDispute(id, 'won')
  await hear()

  await market.closeMonth(lab)
  expect(stripe.invoices()[0]?.lines.at(-1)).toMatchObject({ description: 'Paid with rewards', amount: -860 })
  expect(taken()).toEqual([43_000, 44_140])
  expect(await verifyInvoice(admin, await latestInvoice(lab))).toMatchObject({ ok: true })
  expect((await revenueByMonth(admin)).totals.revenue).toBe('1900.00')
})

test('a guest spends no rewards: neither those that are there, nor those that come while it pays', async () => {
  const market = await newPurchaseMarket()
  const { anonymous, admin, advance } = market
  const reader = await market.newShopper()
  await joinProgramme(market, reader, { pending_days: 1 })
  advance(24 * 60 * MINUTE_MS - 2 * MINUTE_MS)
  const early = await reader.open(FEE)
  const page = await market.goToPay(await early.enter())
  advance(3 * MINUTE_MS)

  const late = await reader.open(FEE)
  await expect(confirmPurchase(anonymous, await late.enter(), ACCEPT)).rejects.toThrow(SIGN_IN_REASONS.saved_means)
  expect(await late.memberPage()).toMatchObject({ step: { credit: '20.00' } })
  await market.pay(page)
  expect(market.taken()).toEqual([45_000])
  expect((await getStanding(admin, reader.id)).rewards).toMatchObject([{ available: '20.00', pending: '9.00' }])
})

test('a whole refund gives the rewards back, though they left an odd amount that the provider could not take', async () => {
  const { admin, newLab, payAt, latestInvoice, takenByAirPay, advance, work } = await newAirPayMarket()
  const tiers = [{ name: 'Member', minimum_paid: { IDR: '0' }, reward_percent: '1.2345' }]
  await updateProgramme(admin, { enabled: true, pending_days: 0, tiers })
  const lab = await newLab()
  async function buy(plan: string) {
    await putPlan(admin, plan, { ...PLAN, ...RUPIAH })
    const license = await requestLicense(lab.owner, lab.id, { ...ASK, plan })
    await payAt((await payForLicense(lab.owner, license.id)).url)
    return latestInvoice({ id: lab.id, license })
  }
  await buy('first')
  const invoice = await buy('second')
  expect([invoice.rewards, invoice.carried, takenByAirPay()[1]]).toEqual(['-1851.75', '0.25', 14_814_800])

  await refundPayment(admin, invoice.payments[0]!.id, { reason: 'Sample.' })
  advance(HOUR_MS)
  await work()
  expect((await getStanding(admin, lab.id)).rewards).toMatchObject([{ available: '1851.75' }])
})
