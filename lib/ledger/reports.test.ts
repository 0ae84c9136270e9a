import { expect, test } from 'vitest'
import { getKey } from '@/lib/licensing/keys'
import { grantLicense, putOverrides } from '@/lib/licensing/license-grants'
import { endLicense } from '@/lib/licensing/license-status'
import { putSite } from '@/lib/licensing/sites'
import { DAY_MS, MINUTE_MS } from '@/lib/platform/clock'
import { Prisma } from '@/lib/platform/generated/client'
import { newMarket, REFUSED, SITE } from '@/test/market'
import { appendRecords } from './append'
import { LEADERS_A_DAY, pickPathLeaders, QUIET_DAY_REQUESTS } from './path-leaders'
import { MAX_SUMMED_REQUESTS, trafficByPath } from './path-traffic'
import { queryReport } from './report-query'
import { exportRequests } from './request-export'
import { openWindow, WINDOW_REQUESTS } from './request-window'
import { listRequests, MAX_COUNTED_REQUESTS, readRequests, recentRefusals, selectRequests } from './requests'
import { trafficBy, trafficByDay } from './traffic'
import { getUsage } from './usage'

test("usage is this month's billable requests, summed over nodes, against the quota in force", async () => {
  const { admin, licensedLab, record, eventOf, advance } = await newMarket()
  const lab = await licensedLab({ quota: { requests: 10, on_exceed: 'overage' } })
  await record(lab, { bytes: 100 }, { bytes: 3_000_000_000 }, { status: 404, billable: false }, REFUSED)
  await appendRecords(admin.pool, 'node_other', [eventOf(lab, { bytes: 1 })])

  expect(await getUsage(lab.member, lab.license.id)).toMatchObject({
    period_start: '2030-01-31T12:00:00.000Z',
    period_end: '2030-02-28T12:00:00.000Z',
    requests: 3,
    bytes: 3_000_000_101,
    remaining_requests: 7,
    overage_requests: 0,
  })
  expect((await getKey(lab.member, lab.key.id)).last_used_at).toBe('2030-01-31T12:00:00.000Z')
  await putOverrides(admin, lab.license.id, { quota: { requests: 1, on_exceed: 'overage' } })
  expect(await getUsage(admin, lab.license.id)).toMatchObject({ remaining_requests: 0, overage_requests: 2 })

  advance(28 * DAY_MS)
  expect((await getUsage(admin, lab.license.id)).requests).toBe(0)
  await record(lab, {})
  advance(1)
  await endLicense(admin, lab.license.id)
  advance(90 * DAY_MS)
  expect(await getUsage(admin, lab.license.id)).toMatchObject({ period_start: '2030-02-28T12:00:00.000Z', requests: 1 })
})

test('traffic comes from the roll-ups alone, by UTC day with the gaps filled, and by every grouping', async () => {
  const { admin, licensedLab, record } = await newMarket()
  const site = await putSite(admin, 'harbour', SITE)
  const [big, small] = [await licensedLab(), await licensedLab()]
  const lastMoment = { at_ms: Date.parse('2030-01-29T23:59:59.999Z'), site_id: site.id }
  await record(big, lastMoment, { path: '/blog/100%' }, {}, {}, REFUSED)
  await record(small, { crawler: 'ClaudeBot' })
  await record(null, { decision: 'passed', crawler: 'Googlebot', crawler_class: 'search', billable: false })
  await admin.db.event.deleteMany()

  const { days, totals } = await trafficByDay(admin, { from: '2030-01-29' })
  expect(days.map(({ day, requests }) => `${day} ${requests}`)).toEqual([
    '2030-01-29 1',
    '2030-01-30 0',
    '2030-01-31 6',
  ])
  expect(totals).toEqual({
    requests: 7,
    bytes: 6000,
    licensed: 5,
    passed: 1,
    refused: 1,
    would_refuse: 0,
    billable_requests: 5,
    billable_bytes: 5000,
  })
  expect((await trafficByDay(admin)).days).toHaveLength(30)

  const totalWith = async (filter: object) => (await trafficByDay(admin, filter)).totals.requests
  const filters = [
    { site: 'harbour' },
    { site: 'gone' },
    { customer_id: big.id },
    { license_id: small.license.id },
    { crawler_class: 'ai' },
    { crawler: 'gptbot' },
  ]
  expect(await Promise.all(filters.map(totalWith))).toEqual([1, 0, 5, 1, 6, 5])

  const ranking = async (grouping: Parameters<typeof trafficBy>[1]) =>
    (await trafficBy(admin, grouping)).data.map(({ name, requests }) => `${name} ${requests}`)
  expect(await ranking('customer')).toEqual([`${big.name} 5`, `${small.name} 1`])
  expect(await ranking('crawler')).toEqual(['GPTBot 5', 'ClaudeBot 1', 'Googlebot 1'])
  expect(await ranking('class')).toEqual(['AI training 6', 'Search engine 1'])
  expect(await ranking('site')).toEqual(['site_gone 6', 'Harbour News 1'])
  expect(await ranking('reason')).toEqual(['rate_limited 1'])
  expect((await trafficBy(admin, 'class', { search: 'engine' })).data).toMatchObject([{ key: 'search' }])

  const first = await trafficByPath(admin, { limit: 2 })
  expect(first).toMatchObject({ total: 3, data: [{ path: '/blog/a', requests: 4, refused: 1 }, { site: 'harbour' }] })
  expect(await trafficByPath(admin, { cursor: first.next_cursor })).toMatchObject({
    data: [{ path: '/blog/100%' }],
    next_cursor: null,
  })
  expect((await trafficByPath(admin, { search: '%' })).total).toBe(1)
})

test('a report covers a bounded range of days', async () => {
  const { admin } = await newMarket()
  expect((await trafficByDay(admin, { from: '2028-01-01', to: '2028-12-31' })).days).toHaveLength(366)
  await expect(listRequests(admin, { from: '2028-01-01', to: '2029-01-01' })).rejects.toThrow('at most 366 days')
  await expect(trafficByDay(admin, { from: '2030-02-01' })).rejects.toThrow('no later than 2030-01-31')
})

test('the ledger pages through requests of the same millisecond, and filters and searches them', async () => {
  const { admin, licensedLab, record } = await newMarket()
  const lab = await licensedLab()
  await record(lab, {}, {}, { path: "/blog/it's_100%" }, { address: '198.51.100.9' }, REFUSED, {
    at_ms: admin.now() - 30 * DAY_MS,
  })

  const ids: string[] = []
  let cursor: string | null = null
  do {
    const page = await listRequests(lab.owner, { limit: 2, cursor })
    expect(page).toMatchObject({ total: 5, is_total_capped: false })
    ids.push(...page.data.map(({ id }) => id))
    cursor = page.next_cursor
  } while (cursor)
  expect([ids.length, new Set(ids).size]).toEqual([5, 5])

  const filters = [
    { search: "'S_100%" },
    { search: '198.51' },
    { search: ids[0] },
    { status: '429' },
    { reason: 'rate_limited' },
    { billable: 'false' },
    { to: '2030-01-01' },
  ]
  for (const filter of filters) expect((await listRequests(admin, filter)).total, JSON.stringify(filter)).toBe(1)
  await expect(listRequests(admin, { cursor: 'YWJj' })).rejects.toMatchObject({
    fields: { cursor: expect.any(String) },
  })
})

test('recent refusals reach back over days, newest first', async () => {
  const { licensedLab, record } = await newMarket()
  const lab = await licensedLab()
  const daysAgo = (days: number) => ({ ...REFUSED, at_ms: lab.owner.now() - days * DAY_MS, path: `/${days}` })
  await record(lab, {}, daysAgo(9), daysAgo(0), daysAgo(3), daysAgo(3.1))
  expect(await recentRefusals(lab.owner, { limit: 3 })).toMatchObject([
    { path: '/0', key_name: 'Crawler', reason: 'rate_limited' },
    { path: '/3' },
    { path: '/3.1' },
  ])
})

test('past the cap the total says so, and the export still has every row once', async () => {
  const { admin, eventOf } = await newMarket()
  const count = MAX_COUNTED_REQUESTS + 1
  const events = Array.from({ length: count }, (_, index) =>
    eventOf(null, { ...REFUSED, at_ms: admin.now() + (index % 7) }),
  )
  await appendRecords(admin.pool, 'node_test', events)

  expect(await listRequests(admin, { limit: 1 })).toMatchObject({ total: MAX_COUNTED_REQUESTS, is_total_capped: true })
  const [header, ...rows] = (await (await exportRequests(admin)).text()).trimEnd().split('\r\n')
  expect(header).toMatch(/^id,at,site,/)
  expect([rows.length, new Set(rows).size]).toEqual([count, count])
})

test('text in the export stays text in a spreadsheet', async () => {
  const { admin, record } = await newMarket()
  expect(await (await exportRequests(admin)).text()).toMatch(/^id,.*,user_agent,.*,has_receipt\r\n$/)
  await record(null, { ...REFUSED, user_agent: '=SUM(1,"2")', path: '/a\nb', crawler: '@bot' })
  const csv = await (await exportRequests(admin)).text()
  expect(csv).toContain(`,"'=SUM(1,""2"")",`)
  expect(csv).toContain(`,"/a\nb",429,refused,rate_limited,false,0,`)
  expect(csv).toContain(",'@bot,")
})

test("a large ranking sums each day's leaders and says so, for no lab but its own, and can count every path", async () => {
  const { admin, licensedLab, record, eventOf, advance } = await newMarket()
  const [big, small] = [await licensedLab(), await licensedLab()]
  const yesterday = { at_ms: admin.now() - DAY_MS }
  const tail = Array.from({ length: QUIET_DAY_REQUESTS }, (_, index) =>
    eventOf(big, { ...yesterday, path: `/${index}` }),
  )
  await appendRecords(admin.pool, 'node_test', tail)
  await record(big, yesterday, yesterday, { path: '/99' })
  await record(small, yesterday, { ...yesterday, path: '/theirs' })
  const ranked = async (caller: typeof admin, query = {}) => {
    const { is_partial, total, data } = await trafficByPath(caller, { limit: 1, ...query })
    return `${is_partial ? 'partial' : 'whole'} ${total} ${data[0]?.path} ${data[0]?.requests}`
  }

  await pickPathLeaders(admin)
  expect(await ranked(big.owner)).toBe('whole 201 /99 2')
  for (const table of ['traffic_days', 'traffic_totals']) {
    await admin.pool.query(`UPDATE ${table} SET requests = requests + ${MAX_SUMMED_REQUESTS} WHERE requests > 100`)
  }
  // Today is quiet, and so is read whole. Yesterday's /99 is not among the leaders.
  expect(await ranked(big.owner)).toBe(`partial ${LEADERS_A_DAY + 1} /blog/a 2`)
  expect(await ranked(admin)).toBe(`partial ${LEADERS_A_DAY + 1} /blog/a 3`)
  expect(await ranked(big.owner, { search: '/99' })).toBe('partial 1 /99 1')
  expect(await ranked(big.owner, { search: '/99', thorough: true })).toBe('whole 1 /99 2')
  expect(await ranked(small.owner)).toBe('whole 2 /blog/a 1')
  expect((await trafficByPath(admin, { site: 'gone' })).total).toBe(0)

  await record(big, yesterday)
  advance(MINUTE_MS)
  await Promise.all([pickPathLeaders(admin), pickPathLeaders(admin)])
  expect([await ranked(big.owner), await ranked(admin)]).toEqual(['partial 101 /blog/a 3', 'partial 101 /blog/a 4'])
})

test('windows of any size find each match once, over several licenses, and skip days without one', async () => {
  const { admin, licensedLab, record } = await newMarket()
  const [lab, other] = [await licensedLab(), await licensedLab()]
  const second = { ...lab, license: await grantLicense(admin, { customer_id: lab.id, plan: other.license.plan }) }
  for (const [place, owner] of [lab, second, other].entries()) {
    const at = (days: number) => ({ at_ms: admin.now() - days * DAY_MS, path: `/${days}/p${place}` })
    await record(owner, at(0), at(0), at(1), at(2), { ...at(3), ...REFUSED }, at(3.1), { ...at(9), ...REFUSED })
  }
  async function walk(filters: object, size: number) {
    const selection = await selectRequests(lab.owner, filters)
    const windows: string[][] = []
    let rest: Parameters<typeof openWindow>[3]
    do {
      const window = await openWindow(lab.owner, selection, size, rest)
      windows.push((await readRequests(lab.owner, window, 100)).map(({ path }) => path).toSorted())
      rest = window.rest
    } while (rest)
    return windows
  }

  for (const size of [1, 3, 100]) {
    expect((await walk({ search: '/p1' }, size)).flat().toSorted().join(' ')).toBe(
      '/0/p1 /0/p1 /1/p1 /2/p1 /3.1/p1 /3/p1 /9/p1',
    )
  }
  expect(await walk({ decision: 'refused' }, 2)).toEqual([
    ['/3/p0', '/3/p1'],
    ['/9/p0', '/9/p1'],
  ])
  expect(await walk({ reason: 'blocked' }, 1)).toEqual([[]])
})

test('a search that stops short says how far it looked, and its cursor, a thorough search and the export go on', async () => {
  const { admin, record } = await newMarket()
  await record(null, { ...REFUSED, path: '/needle', at_ms: admin.now() - DAY_MS })
  await admin.pool.query(`INSERT INTO events (id, at, host, site_id, method, path, address, user_agent, crawler,
      crawler_class, decision, status, bytes, billable)
    SELECT 'evt_' || n, at + n * interval '1 second', host, site_id, method, '/hay', '', '', crawler, crawler_class,
      decision, status, bytes, billable FROM events, generate_series(1, ${WINDOW_REQUESTS + 1}) AS n`)

  const first = await listRequests(admin, { search: 'needle' })
  const searched_to = new Date(admin.now() - DAY_MS + 1000).toISOString()
  expect(first).toMatchObject({ data: [], total: 0, is_total_capped: true, searched_to })
  const found = { data: [{ path: '/needle' }], searched_to: null, next_cursor: null }
  expect(await listRequests(admin, { search: 'needle', cursor: first.next_cursor })).toMatchObject(found)
  const thorough = await listRequests(admin, { search: 'needle', thorough: 'true' })
  expect(thorough).toMatchObject({ ...found, total: 1, is_total_capped: false })
  expect(await listRequests(admin, { search: thorough.data[0]!.id })).toMatchObject(found)
  expect(await (await exportRequests(admin, { search: 'needle' })).text()).toContain(',/needle,')
})

test('a report runs under a time limit, and one that Postgres stops asks for fewer days', async () => {
  const { admin } = await newMarket()
  expect(await queryReport(admin, Prisma.sql`SHOW statement_timeout`)).toEqual([{ statement_timeout: '8s' }])
  const stopped = queryReport(admin, Prisma.sql`SELECT pg_cancel_backend(pg_backend_pid()), pg_sleep(1)`)
  await expect(stopped).rejects.toMatchObject({ code: 'too_large', message: expect.stringContaining('fewer days') })
  expect((await listRequests(admin)).total).toBe(0)
})
