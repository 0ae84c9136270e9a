import { expect, test } from 'vitest'
import { createDiscountCode, disableDiscountCode, listDiscountCodes } from '@/lib/licensing/discounts/codes'
import { applyDiscountCode, endDiscount, grantDiscount, listDiscounts } from '@/lib/licensing/discounts/discounts'
import { requestLicense } from '@/lib/licensing/license-requests'
import { withdrawLicense } from '@/lib/licensing/license-status'
import { putPlan } from '@/lib/licensing/plan-editing'
import { DAY_MS } from '@/lib/platform/clock'
import { amountsOf, newBillingMarket } from '@/test/billing'
import { ASK, PLAN } from '@/test/market'
import { payForLicense } from './payments/paying'
import { recordTransfer } from './payments/payments'
import { updateBillingProfile } from './profile'
import { createQuote } from './quotes'

const PRICED = { price: { base: '100', per_request: '0.10' } }

async function newShop(code: object = {}) {
  const market = await newBillingMarket()
  await putPlan(market.admin, 'standard', { ...PLAN, ...PRICED })
  const made = await createDiscountCode(market.admin, { code: 'launch', percent_off: '20', ...code })
  async function buy(typed = 'LAUNCH', plan = 'standard') {
    const lab = await market.newLab()
    return { ...lab, license: await requestLicense(lab.owner, lab.id, { ...ASK, plan, code: typed }) }
  }
  return { ...market, made, buy }
}

test('a code, typed in any case, comes off the fee and the usage of its months, as quoted', async () => {
  const { admin, buy, newLab, crawl, closeMonth, invoicesOf } = await newShop({ months: 2 })
  const other = await newLab()
  await updateBillingProfile(admin, other.id, { tax_rate: '10' })
  const quote = await createQuote(other.member, {
    plan: 'standard',
    requests: 100,
    customer_id: other.id,
    code: 'Launch',
  })
  expect(quote).toMatchObject({ subtotal: '88.00', total: '96.80' })

  const lab = await buy(' launch ')
  await recordTransfer(admin, (await payForLicense(lab.owner, lab.license.id)).invoice_id!)
  for (let month = 0; month < 3; month++) {
    await crawl(lab, 100)
    await closeMonth(lab)
  }
  const invoices = await invoicesOf(lab)
  expect(invoices.map(({ total }) => total)).toEqual(['80.00', '88.00', '108.00', '110.00'])
  expect(amountsOf(invoices[2]!)).toEqual(['requests 10.00', 'discount -2.00', 'base 100.00'])
})

test('a limit on uses holds when labs race, and a request that never started gives its use back', async () => {
  const { admin, buy } = await newShop({ max_uses: 2 })
  const results = await Promise.allSettled([buy(), buy(), buy(), buy()])
  const winners = results.flatMap((result) => (result.status === 'fulfilled' ? [result.value] : []))
  expect([winners.length, await admin.db.license.count()]).toEqual([2, 2])
  expect((await listDiscountCodes(admin)).data).toMatchObject([{ uses: 2, status: 'used_up' }])
  await withdrawLicense(winners[0]!.owner, winners[0]!.license.id)
  expect((await buy()).license.status).toBe('pending')
})

test('a code that cannot be used says why, and no license is made', async () => {
  const { admin, made, buy, advance } = await newShop({ plans: ['standard'], expires_at: '2030-02-01T12:00:00Z' })
  await putPlan(admin, 'other', { ...PLAN, ...PRICED })
  await createDiscountCode(admin, { code: 'EURO', amount_off: '5', currency: 'EUR' })
  await expect(buy('nope')).rejects.toThrow('no such code')
  await expect(buy('LAUNCH', 'other')).rejects.toThrow('for another plan')
  await expect(buy('EURO')).rejects.toThrow('plans in EUR')
  expect(await admin.db.license.count()).toBe(0)
  const lab = await buy()
  await expect(applyDiscountCode(lab.owner, lab.license.id, { code: 'LAUNCH' })).rejects.toThrow(
    'used this code already',
  )
  advance(DAY_MS)
  await expect(buy()).rejects.toThrow('has expired')
  await disableDiscountCode(admin, made.id)
  await expect(buy()).rejects.toThrow('no such code')
  await expect(createDiscountCode(admin, { code: 'BOTH', percent_off: '5', amount_off: '5' })).rejects.toThrow(
    'either a percentage or an amount',
  )
  await expect(createDiscountCode(admin, { code: 'MUCH', percent_off: '100.01' })).rejects.toThrow('from 0 to 100')
})

test('a lab cannot find codes by guessing, list them, or give itself a discount', async () => {
  const { newLab } = await newShop()
  const { id, owner } = await newLab()
  const guess = (code: string) =>
    createQuote(owner, { plan: 'standard', customer_id: id, code }).then(
      () => 'ok',
      (error) => error.code,
    )
  for (let count = 0; count < 20; count++) expect(await guess(`WRONG${count}`)).toBe('invalid_request')
  expect(await guess('LAUNCH')).toBe('rate_limited')
  await expect(listDiscountCodes(owner)).rejects.toMatchObject({ code: 'forbidden' })
  await expect(grantDiscount(owner, { customer_id: id, name: 'Mine', percent_off: '100' })).rejects.toMatchObject({
    code: 'forbidden',
  })
  await expect(createQuote(owner, { plan: 'standard', customer_id: (await newLab()).id })).rejects.toMatchObject({
    code: 'not_found',
  })
})

test("a customer's discount counts for whole months: from the next, or from the running one if the publisher says so", async () => {
  const { admin, billedLab, advance, work, closeMonth, invoicesOf } = await newBillingMarket()
  const [next, running] = [await billedLab(PRICED), await billedLab(PRICED)]
  advance(DAY_MS)
  const fixed = { name: 'Loyal', amount_off: '30', currency: 'USD' }
  const { id } = await grantDiscount(admin, { ...fixed, customer_id: next.id })
  await grantDiscount(admin, { ...fixed, customer_id: next.id, currency: 'EUR' })
  await grantDiscount(admin, { ...fixed, customer_id: running.id, covers_running_month: true, months: 2 })
  await work()
  await closeMonth(next)
  await endDiscount(admin, id)
  await closeMonth(next)
  expect((await invoicesOf(next)).map(({ total }) => total)).toEqual(['100.00', '70.00', '100.00'])
  expect((await invoicesOf(running)).map(({ total }) => total)).toEqual(['100.00', '40.00', '100.00'])
  expect((await listDiscounts(running.member)).data).toMatchObject([{ summary: '$30.00 off a month for 2 months' }])
})
