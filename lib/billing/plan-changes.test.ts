import { expect, test } from 'vitest'
import { getUsage } from '@/lib/ledger/usage'
import { cancelLicense } from '@/lib/licensing/cancellation'
import { changeGate } from '@/lib/licensing/gate-change'
import { grantLicense, putOverrides } from '@/lib/licensing/license-grants'
import { suspendLicense } from '@/lib/licensing/license-status'
import { getLicense } from '@/lib/licensing/licenses'
import { getPlanChange, listPlanChanges } from '@/lib/licensing/plan-changes/list'
import {
  approvePlanChange,
  cancelPlanChange,
  changePlan,
  declinePlanChange,
  releaseChangesAwaitingCard,
  requestPlanChange,
} from '@/lib/licensing/plan-changes/requests'
import { moveToCurrentVersion } from '@/lib/licensing/plan-changes/version-moves'
import { putPlan } from '@/lib/licensing/plan-editing'
import { DAY_MS } from '@/lib/platform/clock'
import { amountsOf, newBillingMarket } from '@/test/billing'
import { PLAN } from '@/test/market'
import { previewPlanChange } from './change-preview'
import { recordTransfer } from './payments/payments'
import { getCharges } from './statement'

// The first month has 28 days, and the first year 365.
const BASIC = {
  quota: { requests: 2800, on_exceed: 'overage' },
  price: { base: '280', overage_per_1000: '5', per_request: '0.001' },
}
const PREMIUM = {
  name: 'Premium',
  quota: { requests: 28_000, on_exceed: 'overage' },
  price: { base: '560', overage_per_1000: '2', per_request: '0.01' },
}
const asking = (plan: string, plan_version = 1) => ({ plan, plan_version, accept_terms: true })

/** A lab that has paid for its first period, a week into it, with Premium on offer. */
async function newCustomer(plan: object = BASIC, premium: object = {}) {
  const market = await newBillingMarket()
  const lab = await market.billedLab(plan)
  const [invoice] = await market.invoicesOf(lab)
  if (invoice) await recordTransfer(market.admin, invoice.id)
  await putPlan(market.admin, 'premium', { ...PLAN, ...PREMIUM, ...premium })
  market.advance(7 * DAY_MS)
  return { ...market, lab, id: lab.license.id }
}

test('an upgrade is immediate and prorated, as previewed, and each part keeps its prices and its share of the quota', async () => {
  const { lab, id, crawl, work, closeMonth, latestInvoice } = await newCustomer()
  await crawl(lab, 3000, { at: '2030-02-02T00:00:00Z' })
  const preview = await previewPlanChange(lab.owner, id, { plan: 'premium' })
  expect(preview).toMatchObject({ kind: 'upgrade', added_usage_charges: '10.00', included_requests: 21_000 })
  expect(await requestPlanChange(lab.owner, id, asking('premium'))).toMatchObject({ kind: 'upgrade', status: 'done' })
  await work()

  const invoice = await latestInvoice(lab)
  expect(invoice).toMatchObject({ kind: 'change', total: '210.00', lines: preview.invoice?.lines })
  expect(invoice.lines.map(({ description, detail }) => `${description} (${detail})`)).toEqual([
    'Standard: base fee, unused time ($280.00 a month, for 7 of its 28 days: $70.00 in all, less $280.00 on earlier invoices)',
    'Premium: base fee ($560.00 a month, for 21 of its 28 days)',
  ])
  await crawl(lab, 100)
  expect(await getUsage(lab.owner, id)).toMatchObject({
    requests: 3100,
    included_requests: 21_700,
    remaining_requests: 20_900,
    overage_requests: 2300,
  })
  await closeMonth(lab)
  expect(amountsOf(await latestInvoice(lab))).toEqual([
    'included 0.00',
    'overage 15.00',
    'requests 3.00',
    'included 0.00',
    'requests 1.00',
    'base 560.00',
  ])
})

test('each plan is prorated on its own interval, and what a prepaid year gives back comes off later invoices', async () => {
  const monthly = await newCustomer(BASIC, { price: { base: '7300', interval: 'year' } })
  await changePlan(monthly.admin, monthly.id, { plan: 'premium' })
  await monthly.workAt('2030-12-01T00:00:00Z')
  expect((await monthly.invoicesOf(monthly.lab)).map(amountsOf)).toEqual([
    ['base 280.00'],
    ['base -210.00', 'base 7160.00'],
  ])

  const { admin, lab, id, work, closeMonth, invoicesOf } = await newCustomer({
    price: { base: '730', interval: 'year' },
  })
  await changePlan(admin, id, { plan: 'premium' })
  await work()
  await closeMonth(lab)
  const [, change, next] = await invoicesOf(lab)
  expect(amountsOf(change!)).toEqual(['base -716.00', 'base 420.00'])
  expect(change).toMatchObject({ total: '-296.00', status: 'paid' })
  expect(next).toMatchObject({ total: '560.00', balance: '-296.00', due: '264.00' })
})

test("a downgrade waits for the period's end, and can be taken back", async () => {
  const { admin, lab, id, work, closeMonth, invoicesOf } = await newCustomer(PREMIUM)
  await putPlan(admin, 'basic', { ...PLAN, ...BASIC, name: 'Basic' })
  const taken = await requestPlanChange(lab.owner, id, asking('basic'))
  expect(taken).toMatchObject({ kind: 'downgrade', status: 'scheduled', effective_at: '2030-02-28T12:00:00.000Z' })
  expect((await getCharges(lab.owner, id)).next_invoice?.total).toBe('280.00')
  await cancelPlanChange(lab.owner, taken.id)
  await closeMonth(lab)
  await requestPlanChange(lab.owner, id, asking('basic'))
  await work()
  expect((await getLicense(lab.owner, id)).plan_name).toBe('Premium')
  await closeMonth(lab)
  expect(await getLicense(lab.owner, id)).toMatchObject({ plan: 'basic', plan_changes: [] })
  expect((await invoicesOf(lab)).map(({ total }) => total)).toEqual(['560.00', '560.00', '280.00'])
})

test('a plan with manual approval, or a lab that has never paid, waits for the publisher and is charged nothing before', async () => {
  const { admin, viewer, lab, id, work, invoicesOf, licensedLab, mails } = await newCustomer(BASIC, {
    approval: 'manual',
  })
  const asked = await requestPlanChange(lab.owner, id, asking('premium'))
  await work()
  expect([asked.status, (await invoicesOf(lab)).length]).toEqual(['requested', 1])
  expect((await mails(admin.caller.email)).at(-1)?.subject).toContain('asked to move')
  for (const caller of [lab.owner, viewer])
    await expect(approvePlanChange(caller, asked.id)).rejects.toMatchObject({ code: 'forbidden' })
  expect((await approvePlanChange(admin, asked.id)).status).toBe('done')
  await expect(approvePlanChange(admin, asked.id)).rejects.toMatchObject({ code: 'conflict' })

  await putPlan(admin, 'premium', { ...PLAN, ...PREMIUM })
  const stranger = await licensedLab()
  const unproven = await requestPlanChange(stranger.owner, stranger.license.id, asking('premium'))
  expect(unproven.status).toBe('requested')
  await declinePlanChange(admin, unproven.id, { reason: 'Not yet.' })
  expect((await mails(stranger.email)).at(-1)?.body).toContain('Not yet.')
  expect((await getLicense(admin, stranger.license.id)).plan).toBe(stranger.license.plan)
})

test('a change that cannot be made says why', async () => {
  const { admin, lab, id, newLab } = await newCustomer()
  await putPlan(admin, 'euro', { ...PLAN, price: { base: '900', currency: 'EUR' } })
  await putPlan(admin, 'secret', { ...PLAN, listing: 'private' })
  const refusalOf = (plan: string, version = 1, caller = lab.owner) =>
    requestPlanChange(caller, id, asking(plan, version)).then(
      () => '',
      (error) => `${error.code}: ${error.message}`,
    )
  expect(await refusalOf('euro')).toContain('billed in USD')
  expect(await refusalOf('secret')).toContain('not on offer')
  await expect(previewPlanChange(lab.owner, id, { plan: 'secret' })).rejects.toThrow('not on offer')
  expect(await refusalOf('premium', 2)).toContain('has changed since')
  expect(await refusalOf(lab.license.plan)).toContain('on this plan already')
  expect(await refusalOf('premium', 1, lab.member)).toMatch(/^forbidden/)
  expect(await refusalOf('premium', 1, (await newLab()).owner)).toMatch(/^not_found/)
  await grantLicense(admin, { customer_id: lab.id, plan: 'premium' })
  expect(await refusalOf('premium')).toContain('already has a license')
  await suspendLicense(admin, id)
  expect(await refusalOf('premium')).toContain('is suspended')
})

test('a plan that a license is moving to cannot be held twice, and no other lab sees the move', async () => {
  const { admin, lab, id, newLab } = await newCustomer()
  await putPlan(admin, 'free', PLAN)
  const change = await changePlan(admin, id, { plan: 'free' })
  await expect(grantLicense(admin, { customer_id: lab.id, plan: 'free' })).rejects.toThrow('is moving to it')
  const { owner } = await newLab()
  expect((await listPlanChanges(owner, { license_id: id })).total).toBe(0)
  for (const call of [getPlanChange, cancelPlanChange])
    await expect(call(owner, change.id)).rejects.toMatchObject({ code: 'not_found' })
})

test('a license keeps its version until it is moved, at its first renewal after the notice', async () => {
  const { admin, lab, id, closeMonth, invoicesOf, mails } = await newCustomer()
  await putOverrides(admin, id, { uses: ['search'] })
  await putPlan(admin, lab.license.plan, { ...PLAN, ...BASIC, price: { base: '300' } })
  const { scheduled } = await moveToCurrentVersion(admin, lab.license.plan)
  expect(scheduled).toMatchObject([{ kind: 'new_version', effective_at: '2030-03-31T12:00:00.000Z' }])
  expect((await mails(lab.email)).at(-1)?.body).toMatch(/2030-03-31 at 12:00 UTC.*\$300\.00 a month/)
  expect((await moveToCurrentVersion(admin, lab.license.plan)).skipped).toMatchObject([
    { reason: 'It has been given notice already.' },
  ])

  // Neither refusing it, nor asking for another plan and taking that back, sheds the move.
  await expect(cancelPlanChange(lab.owner, scheduled[0]!.id)).rejects.toMatchObject({ code: 'forbidden' })
  await putPlan(admin, 'free', PLAN)
  await cancelPlanChange(lab.owner, (await requestPlanChange(lab.owner, id, asking('free'))).id)
  await closeMonth(lab)
  await closeMonth(lab)
  expect((await invoicesOf(lab)).map(({ total }) => total)).toEqual(['280.00', '280.00', '300.00'])
  expect(await getLicense(admin, id)).toMatchObject({ plan_version: 2, overrides: { uses: ['search'] } })
})

test('a lab that cancels before a move is never billed at the new price', async () => {
  const { admin, lab, id, workAt, invoicesOf } = await newCustomer()
  await putPlan(admin, lab.license.plan, { ...PLAN, price: { base: '9000' } })
  await moveToCurrentVersion(admin, lab.license.plan, { notice_days: 7 })
  await cancelLicense(lab.owner, id)
  await workAt('2030-06-01T00:00:00Z')
  expect(await getLicense(admin, id)).toMatchObject({ status: 'ended', plan_version: 1 })
  expect((await invoicesOf(lab)).length).toBe(1)
})

test('a negotiated price counts from now, and other overrides leave a prepaid year alone', async () => {
  const price = { base: '730', interval: 'year', per_request: '0.01' }
  const { admin, lab, id, crawl, advance, work, closeMonth, invoicesOf } = await newCustomer({ price })
  await crawl(lab, 100, { at: '2030-02-02T00:00:00Z' })
  await putOverrides(admin, id, { price: { ...price, per_request: '0.05' } })
  await crawl(lab, 10)
  await closeMonth(lab)
  advance(DAY_MS)
  await putOverrides(admin, id, { price: { ...price, per_request: '0.05' }, quota: { requests: 10 } })
  await work()
  expect((await invoicesOf(lab)).map(amountsOf)).toEqual([['base 730.00'], ['requests 1.00', 'requests 0.50']])
  await expect(putOverrides(admin, id, { price: { base: '1', currency: 'EUR' } })).rejects.toThrow('billed in USD')
})

test('a lower negotiated price covers the whole running month and adds no overage; a higher one starts now', async () => {
  const { admin, lab, id, crawl, work, latestInvoice } = await newCustomer()
  await crawl(lab, 2000, { at: '2030-02-02T00:00:00Z' })
  await putOverrides(admin, id, { price: { ...BASIC.price, base: '140' } })
  await work()
  expect((await latestInvoice(lab)).lines).toMatchObject([
    { description: 'Standard: base fee, new price', amount: '-140.00' },
  ])
  expect((await getUsage(admin, id)).overage_requests).toBe(0)
  await putOverrides(admin, id, {})
  await work()
  expect(amountsOf(await latestInvoice(lab))).toEqual(['base -105.00', 'base 210.00'])
})

test('a change that waited for a card and can no longer be made is dropped, and does not fail the checkout', async () => {
  const { admin, billedLab, mails } = await newBillingMarket()
  const lab = await billedLab({})
  await putPlan(admin, 'euro', { ...PLAN, price: { base: '900', currency: 'EUR' } })
  const { id } = await requestPlanChange(lab.owner, lab.license.id, asking('euro'))
  await admin.db.planChange.update({ where: { id }, data: { status: 'needs_card' } })
  await putOverrides(admin, lab.license.id, { price: { base: '5' } })
  await changeGate(admin, (step) => releaseChangesAwaitingCard(step, lab.id))
  expect((await getPlanChange(admin, id)).status).toBe('cancelled')
  expect((await mails(lab.email)).at(-1)?.body).toContain('billed in USD')
})

test('a lab cannot shed a change that the publisher has scheduled by asking for another and taking that back', async () => {
  const { admin, lab, id } = await newCustomer()
  for (const slug of ['metered', 'other']) await putPlan(admin, slug, { ...PLAN, price: { per_request: '1' } })
  await putPlan(admin, 'vetted', { ...PLAN, ...PREMIUM, approval: 'manual' })
  await changePlan(admin, id, { plan: 'metered' })
  for (const plan of ['other', 'vetted'])
    await expect(requestPlanChange(lab.owner, id, asking(plan))).rejects.toThrow('The publisher has scheduled')
  expect((await getLicense(admin, id)).plan_changes).toMatchObject([{ plan: 'metered', status: 'scheduled' }])
  expect((await requestPlanChange(lab.owner, id, asking('premium'))).status).toBe('done')
})

test('staff can preview the version that a lab accepted, and apply no newer one than they previewed', async () => {
  const { admin, lab, id } = await newCustomer()
  await putPlan(admin, 'premium', { ...PLAN, ...PREMIUM, price: { base: '2800' } })
  const older = { plan: 'premium', plan_version: '1' }
  expect(await previewPlanChange(admin, id, older)).toMatchObject({
    price: { base: '560.00' },
    invoice: { total: '210.00' },
  })
  await expect(previewPlanChange(lab.owner, id, older)).rejects.toThrow('not on offer')
  await expect(changePlan(admin, id, { plan: 'premium', plan_version: 1 })).rejects.toThrow('now at version 2')
  expect((await changePlan(admin, id, { plan: 'premium', plan_version: 2 })).status).toBe('done')
})

test('a payment that was taken back earns no upgrade on trust', async () => {
  const { admin, lab, id } = await newCustomer()
  await admin.db.payment.updateMany({ data: { reversedAt: new Date(admin.now()) } })
  expect((await requestPlanChange(lab.owner, id, asking('premium'))).status).toBe('requested')
})

test('a change that had to wait for its turn counts from then, so it cannot reach behind the one before it', async () => {
  const { admin, id, clock } = await newCustomer()
  const blocker = await admin.pool.connect()
  await blocker.query('BEGIN; SELECT FROM gate_state FOR UPDATE')
  const changing = changePlan(admin, id, { plan: 'premium' })
  const waiting = `SELECT FROM pg_stat_activity WHERE datname = current_database() AND wait_event_type = 'Lock'`
  await expect.poll(async () => (await admin.pool.query(waiting)).rowCount).toBe(1)
  clock.set('2030-02-07T12:00:01Z')
  await blocker.query('COMMIT')
  blocker.release()
  expect((await changing).effective_at).toBe('2030-02-07T12:00:01.000Z')
})
