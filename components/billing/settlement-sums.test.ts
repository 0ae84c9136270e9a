import { expect, test } from 'vitest'
import { adjustBalance } from '@/lib/billing/adjustments'
import { createCreditNote } from '@/lib/billing/invoices/credit-notes'
import { recordTransfer } from '@/lib/billing/payments/payments'
import { newBillingMarket, STANDARD } from '@/test/billing'
import { settlementSums } from './settlement-sums'

test('the rows under the total lead to what is due, and an overpayment counts only as far as it was owed', async () => {
  const { system, licensedLab, work, latestInvoice } = await newBillingMarket()
  const lab = await licensedLab(STANDARD)
  await adjustBalance(system, lab.id, { amount: '100', currency: 'USD', description: 'Goodwill' })
  await work()
  const { id } = await latestInvoice(lab)
  const rows = async () => settlementSums(await latestInvoice(lab)).map(({ label, amount }) => `${label} ${amount}`)

  await createCreditNote(system, id, { amount: '400', reason: 'An outage' })
  await recordTransfer(system, id, { amount: '1500' })
  const credits = ['Credit from the balance -100.00', 'Credit note CN-00001 -400.00']
  expect(await rows()).toEqual([...credits, 'Paid -1500.00', 'Amount due 500.00'])

  await recordTransfer(system, id, { amount: '900' })
  await createCreditNote(system, id, { amount: '50', reason: 'Another, after it was paid' })
  expect(await rows()).toEqual([...credits, 'Paid -2000.00', 'Amount due 0.00'])
})
