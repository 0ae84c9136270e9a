import { expect, test } from 'vitest'
import { getUsage } from '@/lib/ledger/usage'
import { cancelLicense } from '@/lib/licensing/cancellation'
import { grantLicense } from '@/lib/licensing/license-grants'
import { requestLicense } from '@/lib/licensing/license-requests'
import { approveLicense, startLicense, withdrawLicense } from '@/lib/licensing/license-status'
import { getLicense, listLicenses } from '@/lib/licensing/licenses'
import { changePlan } from '@/lib/licensing/plan-changes/requests'
import { putPlan } from '@/lib/licensing/plan-editing'
import { DAY_MS } from '@/lib/platform/clock'
import { amountsOf, newBillingMarket } from '@/test/billing'
import { ASK, PLAN } from '@/test/market'
import { voidInvoice } from './invoices/voiding'
import { payForLicense, payInvoice } from './payments/paying'
import { recordTransfer } from './payments/payments'

const PRICED = { price: { base: '280', per_request: '0.01' } }
const WITH_TRIAL = { ...PRICED, trial_days: 7, quota: { requests: 400, on_exceed: 'overage' } }

async function newBuyer(plan: object = PRICED) {
  const market = await newBillingMarket()
  await putPlan(market.admin, 'standard', { ...PLAN, ...plan })
  const customer = await market.newLab()
  const license = await requestLicense(customer.owner, customer.id, ASK)
  return { ...market, lab: { ...customer, license }, id: license.id, read: () => getLicense(market.admin, license.id) }
}

test('by transfer, a license starts when its first invoice is paid, and its months run from then', async () => {
  const { admin, lab, id, read, workAt, closeMonth, invoicesOf } = await newBuyer()
  expect(lab.license).toMatchObject({ status: 'pending', awaiting: 'payment' })
  expect((await listLicenses(admin, { awaiting: 'approval' })).total).toBe(0)
  const steps = await Promise.all([payForLicense(lab.owner, id), payForLicense(lab.member, id)])
  expect(steps[1]).toEqual(steps[0])
  await expect(payInvoice(lab.owner, steps[0].invoice_id!)).rejects.toThrow('paid by bank transfer')

  await workAt('2030-04-10T00:00:00Z')
  expect(await invoicesOf(lab)).toMatchObject([{ total: '280.00', is_overdue: false, blocks_at: null }])
  await recordTransfer(admin, steps[0].invoice_id!, { amount: '200' })
  expect((await read()).status).toBe('pending')
  await recordTransfer(admin, steps[0].invoice_id!)
  expect(await read()).toMatchObject({ status: 'active', started_at: '2030-04-10T00:00:00.000Z' })
  await closeMonth(lab)
  expect((await invoicesOf(lab)).map(({ total, lines }) => [total, lines[0]?.period_start])).toEqual([
    ['280.00', null],
    ['280.00', '2030-05-10T00:00:00.000Z'],
  ])
})

test('with manual approval nothing is invoiced before it; the license then starts, and is paid by invoice', async () => {
  const { admin, lab, id, work, invoicesOf, newLab } = await newBuyer({ ...PRICED, approval: 'manual' })
  await expect(payForLicense(lab.owner, id)).rejects.toThrow('Nothing is charged before that')
  await expect(payForLicense((await newLab()).owner, id)).rejects.toMatchObject({ code: 'not_found' })
  await work()
  expect(await invoicesOf(lab)).toEqual([])
  expect((await approveLicense(admin, id)).status).toBe('active')
  await work()
  expect(await invoicesOf(lab)).toMatchObject([{ kind: 'first', due: '280.00', due_at: '2030-03-02T12:00:00.000Z' }])
})

test('an admin can start a license before it is paid, and its one first invoice is then owed', async () => {
  const { admin, lab, id, read, work, invoicesOf } = await newBuyer()
  await payForLicense(lab.owner, id)
  await expect(approveLicense(admin, id)).rejects.toThrow('waits for its first payment')
  await expect(startLicense(lab.owner, id)).rejects.toMatchObject({ code: 'forbidden' })
  await startLicense(admin, id)
  await work()
  expect((await invoicesOf(lab)).length).toBe(1)
  expect(await read()).toMatchObject({ status: 'active', unpaid_from: '2030-03-09T12:00:00.000Z' })
})

test('voiding a first invoice starts nothing, and withdrawing the request voids it', async () => {
  const { admin, lab, id, read, work, invoicesOf } = await newBuyer()
  await voidInvoice(admin, (await payForLicense(lab.owner, id)).invoice_id!, { reason: 'Wrong address.' })
  expect((await payForLicense(lab.owner, id)).next).toBe('invoice')
  expect((await read()).status).toBe('pending')
  await withdrawLicense(lab.owner, id)
  await work()
  expect((await invoicesOf(lab)).map(({ status, total }) => `${status} ${total}`)).toEqual([
    'void 280.00',
    'void 280.00',
  ])
})

test('a trial costs nothing and has a hard share of the quota; the rest of that month is prorated', async () => {
  const { admin, lab, id, crawl, work, workAt, closeMonth, invoicesOf } = await newBuyer(WITH_TRIAL)
  expect(lab.license).toMatchObject({ status: 'active', trial_ends_at: '2030-02-07T12:00:00.000Z' })
  expect(await getUsage(admin, id)).toMatchObject({ remaining_requests: 100, quota: { on_exceed: 'block' } })
  await crawl(lab, 90)
  await work()
  expect(await invoicesOf(lab)).toEqual([])
  await workAt('2030-02-07T12:00:00Z')
  await crawl(lab, 50)
  await closeMonth(lab)
  expect((await invoicesOf(lab)).map(amountsOf)).toEqual([
    ['base 210.00'],
    ['included 0.00', 'included 0.00', 'requests 0.50', 'base 280.00'],
  ])
})

test('a customer gets one trial, and cancelling in it costs nothing', async () => {
  const { admin, lab, id, read, workAt, invoicesOf } = await newBuyer(WITH_TRIAL)
  expect((await cancelLicense(lab.owner, id)).cancels_at).toBe('2030-02-07T12:00:00.000Z')
  await workAt('2030-04-01T00:00:00Z')
  expect([(await read()).status, await invoicesOf(lab)]).toEqual(['ended', []])

  await putPlan(admin, 'other', { ...PLAN, ...WITH_TRIAL })
  await expect(grantLicense(admin, { customer_id: lab.id, plan: 'other', trial_days: 3 })).rejects.toThrow(
    'has had its trial',
  )
  for (const plan of ['standard', 'other']) {
    expect(await requestLicense(lab.owner, lab.id, { ...ASK, plan })).toMatchObject({
      trial_days: 0,
      awaiting: 'payment',
    })
  }
})

test('an upgrade ends a trial', async () => {
  const { admin, lab, id, advance, workAt, invoicesOf } = await newBuyer(WITH_TRIAL)
  await putPlan(admin, 'premium', { ...PLAN, price: { base: '2800' } })
  advance(2 * DAY_MS)
  await changePlan(admin, id, { plan: 'premium' })
  await workAt('2030-02-20T00:00:00Z')
  expect((await invoicesOf(lab)).map(amountsOf)).toEqual([['base 2600.00']])
})

test('a customer with an invoice past its grace period is approved for nothing more by itself', async () => {
  const { admin, billedLab, advance } = await newBillingMarket()
  const lab = await billedLab(PRICED)
  await putPlan(admin, 'standard', PLAN)
  advance(38 * DAY_MS)
  expect((await requestLicense(lab.owner, lab.id, ASK)).awaiting).toBe('approval')
})
