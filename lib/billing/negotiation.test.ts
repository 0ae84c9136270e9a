import { expect, test } from 'vitest'
import { getUsage } from '@/lib/ledger/usage'
import { cancelLicense } from '@/lib/licensing/cancellation'
import { createDiscountCode } from '@/lib/licensing/discounts/codes'
import { applyDiscountCode, grantDiscount } from '@/lib/licensing/discounts/discounts'
import { putOverrides } from '@/lib/licensing/license-grants'
import { requestLicense } from '@/lib/licensing/license-requests'
import { withdrawLicense } from '@/lib/licensing/license-status'
import { getLicense } from '@/lib/licensing/licenses'
import { changePlan } from '@/lib/licensing/plan-changes/requests'
import { moveToCurrentVersion } from '@/lib/licensing/plan-changes/version-moves'
import { putPlan } from '@/lib/licensing/plan-editing'
import { DAY_MS } from '@/lib/platform/clock'
import { amountsOf, newBillingMarket } from '@/test/billing'
import { ASK, PLAN } from '@/test/market'
import { createCreditNote } from './invoices/credit-notes'
import { voidInvoice } from './invoices/voiding'
import { payForLicense } from './payments/paying'
import { recordTransfer } from './payments/payments'
import { getBillingProfile } from './profile'

// Terms that change after they were invoiced. The first month has 28 days.
const BASIC = { quota: { requests: 2800, on_exceed: 'overage' }, price: { base: '280', overage_per_1000: '5' } }

test('a license that is made free gives its fee back, and bills its past requests, in its own currency', async () => {
  const { admin, billedLab, crawl, work, closeMonth, invoicesOf } = await newBillingMarket()
  const [paid, metered] = [
    await billedLab({ price: { base: '90000', currency: 'JPY' } }),
    await billedLab({ price: { per_request: '3', currency: 'JPY' } }),
  ]
  await crawl(metered, 10)
  for (const lab of [paid, metered]) await putOverrides(admin, lab.license.id, { price: {} })
  await work()
  await closeMonth(metered)
  const invoices = [...(await invoicesOf(paid)), ...(await invoicesOf(metered))]
  expect(invoices.map(({ total, currency }) => `${total} ${currency}`)).toEqual(['90000 JPY', '-90000 JPY', '30 JPY'])
  await expect(putOverrides(admin, metered.license.id, { price: { base: '5' } })).rejects.toThrow('billed in JPY')
})

test('a fee that is lowered before it is paid comes off its own invoice, so paying the agreed fee is enough', async () => {
  const { admin, billedLab, advance, work, invoicesOf } = await newBillingMarket()
  const lab = await billedLab({ price: { base: '2500', interval: 'year' } })
  advance(DAY_MS)
  await putOverrides(admin, lab.license.id, { price: { base: '1000', interval: 'year' } })
  await work()
  const [first] = await invoicesOf(lab)
  expect(first).toMatchObject({ total: '2500.00', set_off: '1500.00', due: '1000.00', creditable: '1000.00' })
  await recordTransfer(admin, first!.id, { amount: '1000' })
  expect((await getLicense(admin, lab.license.id)).unpaid_from).toBeNull()
  expect((await getBillingProfile(admin, lab.id)).balances).toEqual([])
})

test('a fee that was partly given back cannot also be let go, and reissuing it gives nothing twice', async () => {
  const { admin, billedLab, advance, work, invoicesOf, latestInvoice } = await newBillingMarket()
  const lab = await billedLab({ price: { base: '730', interval: 'year' } })
  await putPlan(admin, 'premium', { ...PLAN, price: { base: '560' } })
  advance(7 * DAY_MS)
  await changePlan(admin, lab.license.id, { plan: 'premium' })
  await work()
  const [first] = await invoicesOf(lab)
  await expect(voidInvoice(admin, first!.id, { reason: 'Goodwill.' })).rejects.toThrow('INV-00002 has given back')
  await voidInvoice(admin, first!.id, { reason: 'Wrong address.', reissue: true })
  expect(await latestInvoice(lab)).toMatchObject({ total: '730.00', due: '434.00' })
  expect((await getBillingProfile(admin, lab.id)).balances).toEqual([])
})

async function newInvoicedRequest() {
  const market = await newBillingMarket()
  await putPlan(market.admin, 'standard', { ...PLAN, ...BASIC })
  const customer = await market.newLab()
  const lab = { ...customer, license: await requestLicense(customer.owner, customer.id, ASK) }
  const { invoice_id } = await payForLicense(lab.owner, lab.license.id)
  return { ...market, lab, id: lab.license.id, invoiceId: invoice_id! }
}

test('a price or a code that is agreed after the first invoice replaces it, and paying that starts the license', async () => {
  const { admin, lab, id, advance, work, invoicesOf, latestInvoice } = await newInvoicedRequest()
  await createDiscountCode(admin, { code: 'LAUNCH', percent_off: '20' })
  for (const agree of [
    () => putOverrides(admin, id, { uses: ['search'] }),
    () => putOverrides(admin, id, { price: { base: '100' } }),
    () => applyDiscountCode(lab.owner, id, { code: 'LAUNCH' }),
  ]) {
    await agree()
    advance(DAY_MS)
    await work()
  }
  await recordTransfer(admin, (await latestInvoice(lab)).id)
  await work()
  const invoices = await invoicesOf(lab)
  expect(invoices.map(({ status, total }) => `${status} ${total}`)).toEqual([
    'void 280.00',
    'void 100.00',
    'paid 80.00',
  ])
  expect((await getLicense(admin, id)).status).toBe('active')
})

test('what was paid toward a license that never starts goes to the balance, and no more is asked', async () => {
  const { admin, lab, id, invoiceId, work, latestInvoice } = await newInvoicedRequest()
  await createCreditNote(admin, invoiceId, { amount: '30', reason: 'Goodwill.' })
  await recordTransfer(admin, invoiceId, { amount: '200' })
  await withdrawLicense(lab.owner, id)
  await work()
  expect((await latestInvoice(lab)).due).toBe('0.00')
  expect((await getBillingProfile(admin, lab.id)).balances).toEqual([{ currency: 'USD', amount: '200.00' }])
})

test("the publisher's higher price makes no overage of requests that were within the quota, and erases none", async () => {
  const { admin, billedLab, crawl, advance, closeMonth, latestInvoice } = await newBillingMarket()
  const [within, over] = [await billedLab(BASIC), await billedLab(BASIC)]
  await crawl(within, 2000)
  await crawl(over, 2801)
  advance(7 * DAY_MS)
  for (const lab of [within, over])
    await putOverrides(admin, lab.license.id, { price: { ...BASIC.price, per_gb: '1' } })
  expect(await getUsage(admin, within.license.id)).toMatchObject({ overage_requests: 0, remaining_requests: 2100 })
  await closeMonth(within)
  expect(amountsOf(await latestInvoice(within))).toEqual(['included 0.00', 'base 280.00'])
  expect(amountsOf(await latestInvoice(over))).toEqual(['included 0.00', 'overage 5.00', 'base 280.00'])
})

test('an upgrade makes no overage on a quota that refuses requests', async () => {
  const { admin, billedLab, crawl, advance, closeMonth, latestInvoice } = await newBillingMarket()
  const lab = await billedLab({ ...BASIC, quota: { requests: 2800, on_exceed: 'block' } })
  await putPlan(admin, 'premium', { ...PLAN, price: { base: '560' } })
  await crawl(lab, 2800)
  advance(7 * DAY_MS)
  await changePlan(admin, lab.license.id, { plan: 'premium' })
  await closeMonth(lab)
  expect(amountsOf(await latestInvoice(lab))?.filter((line) => line.startsWith('overage'))).toEqual([])
})

test('a license that ends with its month is not charged for a year', async () => {
  const { admin, billedLab } = await newBillingMarket()
  const lab = await billedLab(BASIC)
  await cancelLicense(lab.owner, lab.license.id)
  await expect(putOverrides(admin, lab.license.id, { price: { base: '3000', interval: 'year' } })).rejects.toThrow(
    'is cancelled',
  )
  await putOverrides(admin, lab.license.id, { price: { base: '100' } })
})

test('a move to a new version holds at the gate too when a downgrade is to follow it', async () => {
  const { admin, billedLab, workAt } = await newBillingMarket()
  const lab = await billedLab(BASIC)
  const { id, plan } = lab.license
  await putPlan(admin, plan, { ...PLAN, ...BASIC, quota: { requests: 9000 } })
  await putPlan(admin, 'free', { ...PLAN, quota: { requests: 10 } })
  await moveToCurrentVersion(admin, plan)
  await putOverrides(admin, id, { price: { base: '3000', interval: 'year' } })
  await changePlan(admin, id, { plan: 'free' })
  const quotas = async () =>
    [(await getLicense(admin, id)).entitlement, await getUsage(admin, id)].map((one) => one.quota?.requests)
  await workAt('2030-05-01T00:00:00Z')
  expect(await quotas()).toEqual([9000, 9000])
  await workAt('2031-02-01T00:00:00Z')
  expect(await quotas()).toEqual([10, 10])
})

test('a fee that was let go is not given back, and neither is its discount taken back', async () => {
  const { admin, billedLab, work, closeMonth, invoicesOf, latestInvoice } = await newBillingMarket()
  const lab = await billedLab({})
  await grantDiscount(admin, { customer_id: lab.id, name: 'Launch', percent_off: '20' })
  await putOverrides(admin, lab.license.id, { price: { base: '280' } })
  await work()
  await voidInvoice(admin, (await latestInvoice(lab)).id, { reason: 'It is free for you.' })
  await putOverrides(admin, lab.license.id, {})
  await closeMonth(lab)
  expect((await invoicesOf(lab)).map(({ status, total }) => `${status} ${total}`)).toEqual(['void 224.00'])
})
