import { expect, test } from 'vitest'
import { recordTransfer } from '@/lib/billing/payments/payments'
import { updateBillingSettings } from '@/lib/billing/settings'
import { findBillingFailures, takesTransfers } from '@/lib/billing/troubles'
import { DAY_MS } from '@/lib/platform/clock'
import { newBillingMarket } from '@/test/billing'
import { loadMoneyTasks } from './money-to-do'

const COMPLETE = { address: '1 Sample Street', bank_instructions: 'IBAN: XX00' }

async function newPanel() {
  const market = await newBillingMarket()
  return { ...market, titles: async () => (await loadMoneyTasks(market.viewer)).map(({ title }) => title) }
}

test('what invoices lack is asked for only once a plan has a price', async () => {
  const { system, licensedLab, billedLab, titles } = await newPanel()
  await licensedLab()
  expect(await titles()).toEqual([])
  await billedLab()
  expect(await titles()).toEqual(['Your invoices have no address and no bank instructions'])
  await updateBillingSettings(system, { address: COMPLETE.address })
  expect(await titles()).toEqual(['Your invoices have no bank instructions'])
  await updateBillingSettings(system, COMPLETE)
  expect(await titles()).toEqual([])
})

test('a failed billing, an open dispute and an overdue invoice are listed, and only staff hear of them', async () => {
  const { system, billedLab, latestInvoice, advance, titles } = await newPanel()
  const { db } = system
  await updateBillingSettings(system, COMPLETE)
  const lab = await billedLab()
  const { id: paymentId } = await recordTransfer(system, (await latestInvoice(lab)).id, { amount: '1' })
  expect(await titles()).toEqual([])

  advance(31 * DAY_MS)
  await db.license.update({ where: { id: lab.license.id }, data: { billingError: 'It broke.' } })
  const dispute = { id: 'dsp_1', externalId: 'du_1', amountMicros: 1_000_000n, reason: 'fraudulent' }
  await db.dispute.create({ data: { ...dispute, paymentId, status: 'open', createdAt: new Date(system.now()) } })
  expect(await titles()).toEqual(['1 license could not be billed', '1 payment is in dispute', '1 invoice is overdue'])
  await expect(findBillingFailures(lab.owner)).rejects.toMatchObject({ code: 'forbidden' })
  await expect(takesTransfers(lab.owner)).rejects.toMatchObject({ code: 'forbidden' })
})
