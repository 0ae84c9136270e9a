import { expect, test } from 'vitest'
import { putPlan } from '@/lib/licensing/plan-editing'
import { putSpendingCap } from '@/lib/licensing/spending-caps'
import { newBillingMarket } from '@/test/billing'
import { PLAN } from '@/test/market'
import { adjustCredit } from './adjustments'
import { getCharges } from './statement'
import { watchUsage } from './usage-watch'

async function newCrawler(plan: object) {
  const market = await newBillingMarket()
  const lab = await market.billedLab(plan)
  const alerts = async () => (await market.mails(lab.email)).filter(({ subject }) => subject.includes(' has used '))
  /** The alerts that these requests set off, with two workers watching. */
  async function after(requests: number) {
    const before = (await alerts()).length
    await market.crawl(lab, requests)
    await Promise.all([watchUsage(market.system), watchUsage(market.system)])
    return (await alerts()).slice(before).map(({ subject }) => subject.replace('Your Standard license has ', ''))
  }
  return { ...market, lab, id: lab.license.id, alerts, after }
}

test('a lab is mailed at 80% and at 100% of its quota, once each month, with the next plan up', async () => {
  const { admin, lab, alerts, after, closeMonth } = await newCrawler({
    quota: { requests: 100 },
    price: { base: '10' },
  })
  const offers = { huge: [90_000, '900'], large: [1000, '50'], narrow: [50, '20'] } as const
  for (const [slug, [requests, base]] of Object.entries(offers))
    await putPlan(admin, slug, { ...PLAN, name: slug, quota: { requests }, price: { base } })
  const sent = []
  for (const requests of [79, 1, 10, 10, 5]) sent.push(await after(requests))
  expect(sent).toEqual([[], ['used 80% of its quota'], [], ['used up its quota'], []])
  expect((await alerts())[0]?.body).toMatch(
    /80 of the 100 requests.*large includes 1,000 requests a month, for \$50\.00 a month.*\/change\?plan=large/s,
  )
  await closeMonth(lab)
  expect(await after(100)).toEqual(['used up its quota'])
})

test('a cap counts as reached when the next request would pass it, and a raised one is watched afresh', async () => {
  const { lab, id, after } = await newCrawler({ price: { per_request: '0.30' } })
  await putSpendingCap(lab.owner, id, { amount: '10' })
  const sent = []
  for (const requests of [26, 1, 5, 1]) sent.push(await after(requests))
  expect(sent).toEqual([[], ['used 80% of its spending cap'], [], ['used up its spending cap']])
  expect((await getCharges(lab.owner, id)).is_at_cap).toBe(true)
  await putSpendingCap(lab.owner, id, { amount: '20' })
  expect((await getCharges(lab.owner, id)).is_at_cap).toBe(false)
  expect(await after(21)).toEqual(['used 80% of its spending cap'])
})

test('prepaid credit is watched from each top-up', async () => {
  const { admin, id, after } = await newCrawler({ price: { per_request: '1', prepaid: true } })
  expect((await getCharges(admin, id)).is_out_of_credit).toBe(true)
  await adjustCredit(admin, id, { amount: '10', description: 'Welcome' })
  expect((await getCharges(admin, id)).is_out_of_credit).toBe(false)
  expect([await after(8), await after(2)]).toEqual([['used 80% of its prepaid credit'], ['used up its prepaid credit']])
  await adjustCredit(admin, id, { amount: '100', description: 'More' })
  expect([await after(1), await after(99)]).toEqual([[], ['used up its prepaid credit']])
})

test("the lower of the two caps counts, and a lab cannot touch the publisher's", async () => {
  const { admin, lab, id, billedLab } = await newCrawler({ price: { per_request: '1' } })
  await putSpendingCap(admin, id, { amount: '100' })
  expect((await putSpendingCap(lab.owner, id, { amount: '500' })).spending_caps).toEqual({
    customer: '500.00',
    publisher: '100.00',
  })
  await putSpendingCap(lab.owner, id, { amount: null })
  expect((await getCharges(lab.owner, id)).spending_cap).toBe('100.00')
  await expect(putSpendingCap(lab.owner, id, { amount: null, of: 'publisher' })).rejects.toMatchObject({
    code: 'forbidden',
  })
  await expect(putSpendingCap(lab.member, id, { amount: '1' })).rejects.toMatchObject({ code: 'forbidden' })
  await expect(putSpendingCap(admin, id, { amount: '1000000001' })).rejects.toThrow('at most $1,000,000,000.00')
  await expect(
    putSpendingCap(admin, (await billedLab({ price: { base: '5' } })).license.id, { amount: '1' }),
  ).rejects.toThrow('nothing to cap')
})
