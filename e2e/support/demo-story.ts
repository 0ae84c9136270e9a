import { expect } from '@playwright/test'
import { HOUR_MS } from '@/lib/platform/clock'
import { FEATURED_LAB } from '@/lib/runtime/demo/labs'
import type { Wayleave } from '@/test/wayleave'

/** Each report has something to say, and all of them say it of the same invoices. */
export async function expectMoneyStory(wayleave: Wayleave): Promise<void> {
  type Figures = Record<string, string>
  const read = (path: string) => wayleave.api<{ totals: Figures; data: Figures[] }>('GET', path)
  const cents = (rows: Figures[], name: string) =>
    rows.reduce((sum, row) => sum + Math.round(Number(row[name]) * 100), 0)

  const months = await read('/revenue/by-month')
  expect(Object.values(months.totals)).not.toContain('0.00')
  const content = await read('/revenue/by-content')
  const revenue = cents(months.data, 'revenue')
  expect([
    cents((await read('/revenue/by-plan')).data, 'revenue'),
    cents((await read('/revenue/by-customer')).data, 'revenue'),
    cents(content.data, 'allocated') + cents([content.totals], 'unallocated'),
  ]).toEqual([revenue, revenue, revenue])

  expect((await read('/revenue/summary')).data.map(({ currency }) => currency)).toEqual(['USD', 'EUR'])
  expect((await read('/revenue/churn')).totals).toMatchObject({ left: 1, trials_lapsed: 1 })
  expect((await read('/revenue/upgrade-candidates')).totals).toMatchObject({ upgraded: 1 })
  expect((await read('/revenue/upgrade-candidates?status=candidate')).data).not.toEqual([])
  expect((await read('/plan-changes?status=requested')).data).toHaveLength(1)
  expect((await read('/audits')).data.map(({ status }) => status)).toEqual(['open', 'closed'])
  await expectSomeIn(wayleave, ['/orders', '/platforms', '/loyalty/members?level=2'])
  const owed = await read('/revenue/outstanding')
  expect([owed.totals.not_due, owed.totals.overdue]).not.toContain('0.00')
  // The printed key would be refused within weeks if its lab's next invoices went unpaid.
  const featured = owed.data.find((row) => row.customer_name === FEATURED_LAB.name)
  expect([featured?.outstanding, Number(featured?.in_credit) > 6000]).toEqual(['0.00', true])
}

export async function expectCrawlerStory(wayleave: Wayleave): Promise<void> {
  const lists = [
    '/key-flags?status=open',
    '/erasure-requests',
    '/replays?status=done',
    '/signing-keys',
    '/requests?verification=impostor',
    '/requests?breaks_robots=true',
    '/requests?decision=would_refuse',
    '/requests?rule_id=meter_ai_search_on_the_blog',
  ]
  await expectSomeIn(wayleave, lists)
}

export async function expectCatalogStory(wayleave: Wayleave): Promise<void> {
  await expectSomeIn(wayleave, [
    '/posts?search=tides',
    '/posts?medium=audio',
    '/sites/data/posts',
    '/collections/tides/posts',
    '/reported-uses',
    '/bulk-deliveries?status=ready',
  ])
  const file = await wayleave.gateway('/research/tide-heights.csv', { headers: { host: 'data.localhost' } })
  expect(file.text).toContain('sample data')
}

async function expectSomeIn(wayleave: Wayleave, lists: string[]): Promise<void> {
  for (const path of lists)
    await expect
      .poll(async () => (await wayleave.api<{ total: number }>('GET', path)).total, { message: path })
      .toBeGreaterThan(0)
}

export async function expectHistory(wayleave: Wayleave): Promise<void> {
  const { data } = await wayleave.api<{ data: { status: string }[] }>('GET', '/licenses')
  expect(new Set(data.map(({ status }) => status))).toEqual(new Set(['active', 'ended', 'pending', 'suspended']))
  const { days } = await wayleave.api<{ days: { billable_requests: number }[] }>('GET', '/traffic/by-day')
  expect(days.filter((day) => day.billable_requests > 0).length).toBeGreaterThan(28)
  const audit = await wayleave.api<{ data: { at: string }[] }>('GET', '/audit-entries?limit=200')
  // What the worker's passes are doing now runs side by side.
  const times = audit.data.map(({ at }) => at).filter((at) => Date.parse(at) < Date.now() - HOUR_MS)
  expect(times.length).toBeGreaterThan(100)
  expect(times).toEqual(times.toSorted().toReversed())
}
