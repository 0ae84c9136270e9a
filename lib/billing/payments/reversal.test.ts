import { expect, test } from 'vitest'
import { getLicense } from '@/lib/licensing/licenses'
import { DAY_MS } from '@/lib/platform/clock'
import { newBillingMarket } from '@/test/billing'
import { getBillingProfile } from '../profile'
import { getCharges } from '../statement'
import { topUpCredit } from './paying'
import { recordTransfer } from './payments'
import { refundPayment } from './refunds'
import { reverseTransfer } from './reversal'

const reason = 'It was another invoice.'

test('a transfer recorded by mistake can be reversed once, and its invoice is then owed with a new grace period', async () => {
  const { admin, viewer, billedLab, latestInvoice, advance, mails } = await newBillingMarket()
  const lab = await billedLab({ price: { base: '100', interval: 'year' } })
  const { id } = await latestInvoice(lab)
  const mistake = await recordTransfer(admin, id, { amount: '1000', reference: 'TX-1' })
  advance(40 * DAY_MS)
  for (const caller of [viewer, lab.owner])
    await expect(reverseTransfer(caller, mistake.id, { reason })).rejects.toMatchObject({ code: 'forbidden' })

  expect(await reverseTransfer(admin, mistake.id, { reason })).toMatchObject({
    refundable: '0.00',
    reversal: { reason },
  })
  expect(await latestInvoice(lab)).toMatchObject({ status: 'open', due: '100.00' })
  expect((await getBillingProfile(admin, lab.id)).balances).toEqual([])
  expect((await getLicense(admin, lab.license.id)).unpaid_from).toBe('2030-03-19T12:00:00.000Z')
  expect((await mails(lab.email)).at(-1)?.body).toContain(reason)
  await expect(reverseTransfer(admin, mistake.id, { reason })).rejects.toThrow('reversed already')
  await expect(refundPayment(admin, mistake.id, { reason })).rejects.toThrow('left to refund')

  const real = await recordTransfer(admin, id, { reference: 'TX-1' })
  await refundPayment(admin, real.id, { amount: '1', reason })
  await expect(reverseTransfer(admin, real.id, { reason })).rejects.toThrow('has been refunded')
})

test('reversing the payment of a top-up takes its credit back', async () => {
  const { admin, billedLab } = await newBillingMarket()
  const { license } = await billedLab({ price: { per_request: '1', prepaid: true } })
  const payment = await recordTransfer(admin, (await topUpCredit(admin, license.id, { amount: '50' })).invoice_id!)
  await reverseTransfer(admin, payment.id, { reason })
  expect((await getCharges(admin, license.id)).credit_left).toBe('0.00')
  expect((await getLicense(admin, license.id)).unpaid_from).toBeNull()
})
