import { expect, test } from 'vitest'
import { DAY_MS, HOUR_MS, MINUTE_MS } from '@/lib/platform/clock'
import { newBillingMarket } from '@/test/billing'
import { MONTHLY, newStripeMarket } from '@/test/stripe-market'
import { loadCredit } from '../books'
import { createCreditNote } from '../invoices/credit-notes'
import { getInvoice } from '../invoices/invoices'
import { getBillingProfile } from '../profile'
import { catchUpWithStripe } from '../stripe/status'
import { payForLicense, payInvoice, topUpCredit } from './paying'
import { getPayment, listPayments, recordTransfer } from './payments'
import { refundPayment } from './refunds'

const CREATE = 'POST /v1/refunds'
const reason = 'An outage'

/** A lab that has paid its first invoice by card. */
async function newPayment(plan: object = MONTHLY) {
  const market = await newStripeMarket()
  const { admin, stripe } = market
  const lab = await market.payingLab(plan)
  const { id, external_id } = (await market.latestInvoice(lab)).payments[0]!
  return {
    ...market,
    lab,
    id,
    intentId: external_id!,
    refund: (amount?: string) => refundPayment(admin, id, { amount, reason }),
    refunds: async () => (await getPayment(admin, id)).refunds.map(({ status, amount }) => `${status} ${amount}`),
    credited: async () => (await market.latestInvoice(lab)).credit_notes.map(({ total }) => total),
    sentBack: () => stripe.account.all('refund').map(({ amount }) => amount),
  }
}

test('a refund goes through Stripe and is credited once, however often its webhook comes', async () => {
  const { stripe, lab, refund, refunds, credited, sentBack, hear, profileOf } = await newPayment()
  await stripe.webhooks.release()
  await refund('30')
  await hear()
  stripe.webhooks.hold()
  await expect(refund('70.01')).rejects.toThrow('At most $70.00')
  await refund()
  await hear({ copies: 3 })
  await expect(refund()).rejects.toMatchObject({ code: 'conflict' })
  expect([await refunds(), await credited(), sentBack()]).toEqual([
    ['succeeded 30.00', 'succeeded 70.00'],
    ['30.00', '70.00'],
    [3000, 7000],
  ])
  expect((await profileOf(lab)).balances).toEqual([])
})

test('only an admin refunds', async () => {
  const { viewer, anonymous, newLab, lab, id, sentBack } = await newPayment()
  for (const caller of [viewer, anonymous, lab.owner, (await newLab()).owner]) {
    await expect(refundPayment(caller, id, { reason })).rejects.toMatchObject({
      code: caller === anonymous ? 'unauthenticated' : 'forbidden',
    })
  }
  expect(sentBack()).toEqual([])
})

test('after a 500, a refund keeps its key for an hour in case Stripe still makes it, and is then made', async () => {
  const { stripe, refund, refunds, sentBack, workAfter } = await newPayment()
  stripe.fail(CREATE, { as: 'error' })
  await refund('30')
  await workAfter(55 * MINUTE_MS)
  expect(sentBack()).toEqual([])
  await workAfter(5 * MINUTE_MS)
  expect([await refunds(), sentBack()]).toEqual([['succeeded 30.00'], [3000]])
})

test('a pending refund is credited only when it succeeds, and one that fails afterwards is owed to the customer', async () => {
  const { admin, stripe, lab, refund, refunds, credited, workAfter, hear, profileOf, subjectsTo } = await newPayment()
  stripe.account.refundStatus = 'pending'
  await refund('30')
  const { id } = stripe.account.all('refund')[0]!
  expect(await credited()).toEqual([])
  stripe.settleRefund(id, 'succeeded')
  await workAfter(HOUR_MS)
  expect(await credited()).toEqual(['30.00'])

  stripe.settleRefund(id, 'failed')
  await hear({ reversed: true, copies: 2 })
  expect([await refunds(), (await profileOf(lab)).balances]).toEqual([
    ['failed 30.00'],
    [{ currency: 'USD', amount: '30.00' }],
  ])
  expect(await subjectsTo(admin.caller.email)).toContain(`A refund to ${lab.name} failed`)
})

test('a refund that Stripe refuses fails with a reason that only staff read, and credits nothing', async () => {
  const { stripe, intentId, refund, credited, lab, latestInvoice } = await newPayment()
  stripe.dispute(intentId)
  expect((await refund('10')).refunds).toMatchObject([
    { status: 'failed', failure: expect.stringContaining('charged back') },
  ])
  stripe.becomeAnotherAccount()
  expect((await refund('10')).refunds[1]).toMatchObject({
    status: 'failed',
    failure: expect.stringContaining('No such'),
  })
  const { id } = await latestInvoice(lab)
  const seenByLab = [await listPayments(lab.owner), await getInvoice(lab.owner, id)]
  expect(JSON.stringify(seenByLab)).not.toMatch(/No such|charged back/)
  expect(await credited()).toEqual([])
})

test('a refund finer than Stripe can move is refused beside the field', async () => {
  const { refund, sentBack } = await newPayment({ price: { currency: 'KWD', base: '5' } })
  await expect(refund('1.234')).rejects.toMatchObject({ fields: { amount: expect.stringContaining('0.010') } })
  await refund('1.230')
  expect(sentBack()).toEqual([1230])
})

test('a refund made at Stripe shows up with a credit note, and is not given twice beside an earlier one', async () => {
  const { admin, stripe, lab, intentId, refunds, credited, hear, latestInvoice, profileOf } = await newPayment()
  await createCreditNote(admin, (await latestInvoice(lab)).id, { amount: '80', reason })
  stripe.refund(intentId)
  await hear({ copies: 2 })
  expect([await refunds(), await credited(), (await profileOf(lab)).balances]).toEqual([
    ['succeeded 100.00'],
    ['80.00', '20.00'],
    [],
  ])
})

test('a refund or a dispute whose webhook overtakes that of its payment brings the payment in', async () => {
  const { stripe, askingLab, advance, hear, closeMonth, invoicesOf } = await newStripeMarket()
  const lab = await askingLab()
  await stripe.useCard((await payForLicense(lab.owner, lab.license.id)).url)
  stripe.webhooks.drop()
  stripe.refund(stripe.payments()[0]!.id, 2500)
  await hear()

  stripe.fail('POST /v1/invoices/:id/pay', { as: 'error_after' })
  await closeMonth(lab)
  advance(MINUTE_MS)
  stripe.webhooks.drop()
  stripe.dispute(stripe.payments()[1]!.id)
  await hear()
  expect(await invoicesOf(lab)).toMatchObject([
    { payments: [{ refunds: [{ status: 'succeeded', amount: '25.00' }] }] },
    { status: 'paid', payments: [{ disputes: [{ status: 'open', amount: '100.00' }] }] },
  ])
})

test('a lost dispute makes the invoice owed again, not by the card; a late win settles it', async () => {
  const { admin, stripe, lab, intentId, refund, hear, workAfter, latestInvoice, subjectsTo, taken, profileOf } =
    await newPayment()
  const { id } = stripe.dispute(intentId)
  await hear({ copies: 2 })
  expect((await subjectsTo(admin.caller.email)).filter((subject) => subject.includes('disputes'))).toHaveLength(1)
  await expect(refund()).rejects.toMatchObject({ code: 'conflict' })

  stripe.closeDispute(id, 'lost')
  await hear({ copies: 2 })
  await workAfter(2 * DAY_MS)
  expect([await latestInvoice(lab), taken()]).toMatchObject([{ status: 'open', due: '100.00' }, [10_000]])

  stripe.closeDispute(id, 'won')
  await hear({ copies: 2 })
  expect([(await latestInvoice(lab)).status, (await profileOf(lab)).balances]).toEqual(['paid', []])
})

test('a dispute that seemed over is still booked if it is lost, and an appeal is no news to the reconciliation', async () => {
  const { admin, stripe, lab, intentId, hear, latestInvoice } = await newPayment()
  const { id } = stripe.dispute(intentId)
  for (const status of ['warning_closed', 'lost'] as const) {
    stripe.closeDispute(id, status)
    await hear({ copies: 2 })
  }
  expect(await latestInvoice(lab)).toMatchObject({ status: 'open', due: '100.00' })

  stripe.closeDispute(id, 'appeal_under_review')
  expect((await catchUpWithStripe(admin)).reconciliation).toMatchObject({ found: 0, failure: null })
})

test('a top-up that is refunded or charged back takes its credit with it, and paying again restores it', async () => {
  const { system, stripe, askingLab, hear, latestInvoice } = await newStripeMarket()
  const lab = await askingLab({ price: { per_request: '0.01', prepaid: true } })
  const credit = async () => (await hear().then(() => loadCredit(system.db, lab.license.id))) / 1_000_000n
  for (const amount of ['50', '20']) {
    await stripe.useCard((await topUpCredit(lab.owner, lab.license.id, { amount })).url)
    await hear()
  }
  stripe.refund(stripe.payments()[0]!.id, 1000)
  expect(await credit()).toBe(60n)
  stripe.closeDispute(stripe.dispute(stripe.payments()[1]!.id).id, 'lost')
  expect(await credit()).toBe(40n)
  await stripe.useCard((await payInvoice(lab.owner, (await latestInvoice(lab)).id)).url)
  expect(await credit()).toBe(60n)
})

test('with Stripe unset, a refund records money sent back by transfer, an overpayment first', async () => {
  const { admin, billedLab, latestInvoice } = await newBillingMarket()
  const lab = await billedLab(MONTHLY)
  const payment = await recordTransfer(admin, (await latestInvoice(lab)).id, { amount: '120' })
  expect(await refundPayment(admin, payment.id, { amount: '50', reason })).toMatchObject({ refundable: '70.00' })
  expect((await latestInvoice(lab)).credit_notes).toMatchObject([{ total: '30.00' }])
  expect((await getBillingProfile(admin, lab.id)).balances).toEqual([])
})
