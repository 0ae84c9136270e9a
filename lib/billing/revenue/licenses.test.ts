import { expect, test } from 'vitest'
import { cancelLicense } from '@/lib/licensing/cancellation'
import { grantDiscount } from '@/lib/licensing/discounts/discounts'
import { grantLicense } from '@/lib/licensing/license-grants'
import { endLicense } from '@/lib/licensing/license-status'
import { changePlan } from '@/lib/licensing/plan-changes/requests'
import { putPlan } from '@/lib/licensing/plan-editing'
import { newBillingMarket } from '@/test/billing'
import { PLAN } from '@/test/market'
import { churnByMonth, listDepartures } from './churn'
import { quotaUseByLicense, quotaUseByMonth } from './quota-use'
import { recurringRevenue } from './recurring'
import { revenueByMonth } from './revenue'
import { listUpgradeCandidates } from './upgrades'

const SINCE_JANUARY = { from: '2030-01' }

async function newPlanMarket(plans: Record<string, object>) {
  const market = await newBillingMarket()
  for (const [slug, plan] of Object.entries(plans)) await putPlan(market.system, slug, { ...PLAN, name: slug, ...plan })
  async function labOn(plan: string, grant: object = {}) {
    const lab = await market.newLab()
    return { ...lab, license: await grantLicense(market.system, { customer_id: lab.id, plan, ...grant }) }
  }
  return { ...market, labOn }
}

test('recurring revenue is the fees in force after discounts, a yearly one by twelfths, and no trial or usage', async () => {
  const { system, viewer, labOn, workAt, work } = await newPlanMarket({
    monthly: { price: { base: '100', per_request: '1' } },
    yearly: { price: { base: '1200', interval: 'year' } },
    euro: { price: { currency: 'EUR', base: '1000', interval: 'year' } },
  })
  const [monthly, yearly] = [await labOn('monthly'), await labOn('yearly')]
  await grantDiscount(system, {
    customer_id: monthly.id,
    name: 'Welcome',
    amount_off: '30',
    currency: 'USD',
    months: 1,
  })
  await grantDiscount(system, { customer_id: yearly.id, name: 'Welcome', percent_off: '25', months: 1 })
  await labOn('monthly', { trial_days: 40 })
  await labOn('monthly', { overrides: { price: { base: '7' } } })
  await labOn('euro')
  await work()
  // The yearly fee was invoiced at 900.00, so it counts as 75.00 all year.
  expect((await revenueByMonth(viewer)).totals.revenue).toBe('977.00')
  await workAt('2030-03-20T00:00:00Z')

  const { data } = await recurringRevenue(viewer, SINCE_JANUARY)
  expect(data.map((row) => Object.values(row).join(' '))).toEqual([
    '2030-01 0.00 152.00 0.00 0.00 0.00 152.00 3',
    '2030-02 152.00 0.00 30.00 0.00 0.00 182.00 3',
    '2030-03 182.00 100.00 0.00 0.00 0.00 282.00 4',
  ])
  expect((await recurringRevenue(viewer, { currency: 'EUR' })).data.at(-1)?.closing).toBe('83.33')
})

test('churn is paying licenses that left: not an upgrade, a switch, a lapsed trial or a free license', async () => {
  const { system, viewer, labOn, workAt } = await newPlanMarket({
    free: {},
    small: { price: { base: '100' } },
    large: { price: { base: '300' } },
  })
  const [leaves, upgrades, switches, goesFree] = [
    await labOn('small'),
    await labOn('small'),
    await labOn('small'),
    await labOn('large'),
  ]
  const [lapses, free] = [await labOn('small', { trial_days: 14 }), await labOn('free')]
  await labOn('small', { trial_days: 14 })
  await workAt('2030-02-10T00:00:00Z')
  await cancelLicense(leaves.owner, leaves.license.id)
  await cancelLicense(lapses.owner, lapses.license.id)
  await changePlan(system, upgrades.license.id, { plan: 'large' })
  await changePlan(system, goesFree.license.id, { plan: 'free' })
  await endLicense(system, free.license.id)
  await endLicense(system, switches.license.id)
  await workAt('2030-02-12T00:00:00Z')
  await grantLicense(system, { customer_id: switches.id, plan: 'large' })
  expect((await churnByMonth(viewer)).totals).toMatchObject({ left: 0, trials_lapsed: 0, switched: 1 })

  await workAt('2030-03-10T00:00:00Z')
  const [, february, march] = (await churnByMonth(viewer, SINCE_JANUARY)).data
  expect(february).toEqual({
    month: '2030-02',
    paying_at_start: 4,
    churn_percent: 50,
    left: 2,
    recurring_lost: '400.00',
    switched: 1,
    trials_lapsed: 1,
    trials_converted: 1,
    free_ended: 1,
  })
  expect(march).toMatchObject({ paying_at_start: 3, churn_percent: 0, left: 0 })
  expect((await recurringRevenue(viewer, { from: '2030-02' })).data[0]).toMatchObject({
    opening: '600.00',
    new: '400.00',
    expansion: '200.00',
    contraction: '-100.00',
    lost: '-400.00',
    closing: '700.00',
  })
  const { data } = await listDepartures(viewer, { outcome: 'left' })
  expect(Object.fromEntries(data.map((row) => [row.license_id, `${row.at} ${row.monthly_fee}`]))).toEqual({
    [leaves.license.id]: '2030-02-28T12:00:00.000Z 100.00',
    [goesFree.license.id]: '2030-02-28T12:00:00.000Z 300.00',
  })
  expect((await churnByMonth(viewer, { currency: 'EUR' })).totals.left).toBe(0)
})

test('a license over 80% of its quota across three closed months is a candidate, until it upgrades or eases off', async () => {
  const { system, viewer, labOn, crawl, closeMonth, advance } = await newPlanMarket({
    small: { quota: { requests: 100, on_exceed: 'overage' }, price: { base: '100', overage_per_1000: '5' } },
    large: { quota: { requests: 1000 }, price: { base: '300' } },
    open: { listing: 'private', price: { base: '200' } },
  })
  const [steady, upgrades, eases, atEighty, unlimited] = [
    await labOn('small'),
    await labOn('small'),
    await labOn('small'),
    await labOn('small'),
    await labOn('open'),
  ]
  const statuses = async () => {
    const { data } = await listUpgradeCandidates(viewer)
    return data.map((row) => [row.license_id, row.status, row.used_percent, row.offer])
  }
  for (const requests of [50, 70, 150]) {
    expect(await statuses()).toEqual([])
    await crawl(steady, 95)
    await crawl(upgrades, requests)
    await crawl(eases, 81)
    await crawl(atEighty, 80)
    await crawl(unlimited, 500)
    await closeMonth(steady)
  }
  expect(await statuses()).toEqual([
    [steady.license.id, 'candidate', 95, 'large'],
    [upgrades.license.id, 'candidate', 90, 'large'],
    [eases.license.id, 'candidate', 81, 'large'],
  ])
  expect((await quotaUseByMonth(viewer)).totals).toEqual({
    closed_months: 12,
    requests: 1038,
    included_requests: 1200,
    used_percent: 86.5,
    used_to_50: 1,
    used_to_80: 4,
    used_to_100: 6,
    used_over_100: 1,
    months_with_overage: 1,
    overage_requests: 50,
    overage_percent: 8.3,
  })
  expect((await quotaUseByMonth(viewer)).data.at(-1)).toMatchObject({ month: '2030-04', overage_percent: 25 })
  expect((await quotaUseByLicense(viewer)).data.map((row) => [row.used_percent, row.months_with_overage])).toEqual([
    [95, 0],
    [90, 1],
    [81, 0],
    [80, 0],
  ])

  advance(1000)
  await changePlan(system, upgrades.license.id, { plan: 'large' })
  expect((await listUpgradeCandidates(viewer)).totals).toMatchObject({ candidates_now: 2, upgraded: 1 })
  await crawl(steady, 95)
  await crawl(upgrades, 990)
  await closeMonth(steady)
  expect(await statuses()).toEqual([
    [steady.license.id, 'candidate', 95, 'large'],
    [upgrades.license.id, 'upgraded', 90, null],
    [eases.license.id, 'former', 81, null],
  ])
  expect((await listUpgradeCandidates(viewer)).totals).toEqual({
    candidates_now: 1,
    candidates: 3,
    upgraded: 1,
    upgraded_percent: 33.3,
  })
  expect((await listUpgradeCandidates(viewer, { to: '2030-04' })).totals).toMatchObject({
    candidates_now: 1,
    candidates: 3,
  })
  expect((await listUpgradeCandidates(viewer, { to: '2030-03' })).total).toBe(0)
})
