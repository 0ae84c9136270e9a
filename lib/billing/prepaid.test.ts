import { expect, test } from 'vitest'
import { grantLicense, putOverrides } from '@/lib/licensing/license-grants'
import { endLicense } from '@/lib/licensing/license-status'
import { getLicense } from '@/lib/licensing/licenses'
import { DAY_MS } from '@/lib/platform/clock'
import { amountsOf, newBillingMarket } from '@/test/billing'
import { adjustCredit, listCreditEntries } from './adjustments'
import { topUpCredit } from './payments/paying'
import { recordTransfer } from './payments/payments'
import { refundPayment } from './payments/refunds'
import { getBillingProfile } from './profile'
import { updateBillingSettings } from './settings'
import { getCharges } from './statement'

async function newPrepaid() {
  const market = await newBillingMarket()
  await updateBillingSettings(market.admin, { default_tax_rate: '20' })
  const lab = await market.billedLab({ price: { per_request: '0.10', prepaid: true } })
  const { id } = lab.license
  const order = async (amount: string) => (await topUpCredit(lab.owner, id, { amount })).invoice_id!
  const left = async () => (await getCharges(lab.owner, id)).credit_left
  return {
    ...market,
    lab,
    id,
    order,
    left,
    buy: async (amount: string) => recordTransfer(market.admin, await order(amount)),
  }
}

test('credit counts once it is paid, is taxed once, and pays for usage on the invoice', async () => {
  const { admin, lab, id, order, left, crawl, closeMonth, invoicesOf } = await newPrepaid()
  const invoiceId = await order('50')
  expect(await left()).toBe('0.00')
  await recordTransfer(admin, invoiceId)
  await crawl(lab, 120)
  expect(await left()).toBe('38.00')
  await closeMonth(lab)
  const [topUp, month] = await invoicesOf(lab)
  expect(topUp).toMatchObject({ kind: 'top_up', total: '60.00' })
  expect([amountsOf(month!), month?.total, month?.status]).toEqual([
    ['requests 12.00', 'prepaid -12.00'],
    '0.00',
    'paid',
  ])
  expect([await left(), (await listCreditEntries(lab.member, id)).data.map(({ amount }) => amount)]).toEqual([
    '38.00',
    ['-12.00', '50.00'],
  ])
})

test('usage that overshot the credit is owed like any other', async () => {
  const { lab, buy, left, crawl, closeMonth, latestInvoice } = await newPrepaid()
  await buy('5')
  await crawl(lab, 60)
  await closeMonth(lab)
  expect([(await latestInvoice(lab)).due, await left()]).toEqual(['1.20', '0.00'])
})

test('an unpaid top-up stops nothing, and there can be only a few', async () => {
  const { admin, lab, id, order, workAt, billedLab } = await newPrepaid()
  for (const amount of ['1', '2', '3']) await order(amount)
  await expect(order('4')).rejects.toThrow('3 top-ups are still unpaid')
  await expect(topUpCredit(lab.member, id, { amount: '1' })).rejects.toMatchObject({ code: 'forbidden' })
  await workAt('2030-06-01T00:00:00Z')
  expect((await getLicense(admin, id)).unpaid_from).toBeNull()
  await expect(topUpCredit(admin, (await billedLab()).license.id, { amount: '1' })).rejects.toThrow('needs no credit')
})

test('refunding a top-up takes its credit back, and only what is left can be', async () => {
  const { admin, lab, id, buy, left, crawl, closeMonth } = await newPrepaid()
  const payment = await buy('50')
  await crawl(lab, 100)
  await closeMonth(lab)
  await expect(refundPayment(admin, payment.id, { reason: 'Unused.' })).rejects.toThrow(
    'Only $40.00 of the prepaid credit',
  )
  await refundPayment(admin, payment.id, { amount: '36', reason: 'Unused.' })
  expect(await left()).toBe('10.00')
  await expect(adjustCredit(admin, id, { amount: '-10.01', description: 'Too much' })).rejects.toThrow('only $10.00')
})

test('when a license ends, unused credit goes back to the balance with its tax, and unpaid top-ups are void', async () => {
  const { admin, lab, id, buy, order, crawl, advance, workAt, invoicesOf } = await newPrepaid()
  const payment = await buy('50')
  await order('7')
  await crawl(lab, 100)
  advance(DAY_MS)
  await endLicense(lab.owner, id)
  await workAt('2030-03-01T00:00:00Z')
  const invoices = await invoicesOf(lab)
  expect(invoices.map(({ status, total }) => `${status} ${total}`)).toEqual(['paid 60.00', 'void 8.40', 'paid -48.00'])
  expect((await getBillingProfile(admin, lab.id)).balances).toEqual([{ currency: 'USD', amount: '48.00' }])
  expect(await refundPayment(admin, payment.id, { reason: 'Unused credit.', from_balance: true })).toMatchObject({
    refundable: '12.00',
  })
  await workAt('2030-04-01T00:00:00Z')
  expect([(await invoicesOf(lab)).length, (await getBillingProfile(admin, lab.id)).balances]).toEqual([3, []])
})

test('credit that was given is used first, and does not turn into money when the license ends', async () => {
  const { admin, lab, id, buy, crawl, advance, workAt } = await newPrepaid()
  await buy('50')
  await adjustCredit(admin, id, { amount: '100', description: 'To try it out' })
  await crawl(lab, 100)
  advance(DAY_MS)
  await endLicense(lab.owner, id)
  await workAt('2030-03-01T00:00:00Z')
  await crawl(lab, 10, { at: '2030-02-01T00:00:00Z' })
  for (const time of ['2030-03-02T00:00:00Z', '2030-03-03T00:00:00Z']) await workAt(time)
  expect((await getBillingProfile(admin, lab.id)).balances).toEqual([{ currency: 'USD', amount: '60.00' }])
})

test('credit that the running month has used can be neither refunded nor taken away', async () => {
  const { admin, lab, id, buy, crawl } = await newPrepaid()
  const payment = await buy('50')
  await crawl(lab, 400)
  await expect(refundPayment(admin, payment.id, { reason: 'Unused.' })).rejects.toThrow('Only $10.00')
  await expect(adjustCredit(admin, id, { amount: '-11', description: 'Too much' })).rejects.toThrow('only $10.00')
})

test('a license that costs nothing sells no credit, which could be in another currency than its invoices', async () => {
  const { admin, id, order } = await newPrepaid()
  await putOverrides(admin, id, { price: { currency: 'JPY', prepaid: true } })
  await expect(order('5000')).rejects.toThrow('is free')
})

test('a prepaid license shows its credit during its trial too', async () => {
  const { admin, lab, newLab } = await newPrepaid()
  const { id } = await grantLicense(admin, { customer_id: (await newLab()).id, plan: lab.license.plan, trial_days: 7 })
  expect(await getCharges(admin, id)).toMatchObject({ credit_left: '0.00', is_out_of_credit: false })
})
