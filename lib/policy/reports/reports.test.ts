import { expect, test } from 'vitest'
import { appendRecords } from '@/lib/ledger/append'
import type { LedgerEvent, Tally } from '@/lib/ledger/event'
import { putSite } from '@/lib/licensing/sites'
import { DAY_MS } from '@/lib/platform/clock'
import { newMarket, SITE } from '@/test/market'
import { ruleOf } from '@/test/policies'
import { chooseForCrawler } from '../choices/choose'
import { addCrawler } from '../choices/own-crawlers'
import { savePolicy } from '../versions'
import { getCrawler } from './crawler'
import { listCrawlers, listPurposes } from './crawlers'
import { reportByRule } from './rules'
import { shadowReport } from './shadow'

const PASSED = { decision: 'passed', rule_id: 'runtime.default_action', action: 'allow' } as const
const UNLICENSED = { decision: 'would_refuse', rule_id: 'license_ai_crawlers', action: 'require_license' } as const
const IMPOSTOR = {
  decision: 'would_refuse',
  rule_id: 'refuse_impostors',
  action: 'block',
  verification: 'impostor',
} as const
const PERSON = { crawler: '', crawler_class: 'person' } as const

async function newSite() {
  const market = await newMarket()
  const { admin } = market
  const { id: site_id } = await putSite(admin, 'news', { ...SITE, mode: 'shadow' })
  return {
    ...market,
    site_id,
    /** Only the roll-ups get these. */
    count(requests: number, fields: Partial<Tally>) {
      const who = { site_id, license_id: null, crawler: 'GPTBot', crawler_class: 'ai_training' } as const
      const tally = { at_ms: admin.now(), reason: null, bytes: requests, requests, ...who, ...PASSED }
      return appendRecords(admin.pool, 'node_test', [{ ...tally, ...fields }])
    },
    see: (...events: Partial<LedgerEvent>[]) =>
      market.record(null, ...events.map((fields) => ({ site_id, billable: false, ...PASSED, ...fields }))),
  }
}

test('a crawler’s figures come from the roll-ups of its site and period, with licensed traffic too', async () => {
  const { admin, count, licensedLab, record, site_id } = await newSite()
  await count(6, { ...UNLICENSED, verification: 'verified', breaks_robots: true })
  await count(3, { ...IMPOSTOR, breaks_robots: true })
  await count(1, { ...UNLICENSED, verification: 'unchecked', at_ms: admin.now() - DAY_MS })
  await count(100, { at_ms: admin.now() - 30 * DAY_MS })
  await count(100, { site_id: 'site_other' })
  await record(await licensedLab(), { site_id })
  await admin.db.event.deleteMany()

  const { figures, days } = await getCrawler(admin, 'news', 'gptbot')
  expect(figures).toEqual({
    requests: 11,
    bytes: 1010,
    licensed: 1,
    refused: 0,
    would_refuse: 10,
    verified: 6,
    impostors: 3,
    unchecked: 1,
    robots_violations: 6,
  })
  expect([days.length, days.at(-1)]).toEqual([
    30,
    { day: '2030-01-31', requests: { licensed: 1, passed: 0, refused: 0, would_refuse: 9 } },
  ])
  expect((await getCrawler(admin, 'news', 'gptbot', { to: '2030-01-01' })).figures.requests).toBe(100)
  await expect(listCrawlers(admin, 'news', { from: '2020-01-01' })).rejects.toThrow('at most 366 days')
})

test('rows are by purpose and operator with the busy first, and other bots appear once seen or searched for', async () => {
  const { admin, count } = await newSite()
  await count(10, {})
  await count(7, { crawler: 'ClaudeBot' })
  await count(5, { crawler: 'anthropic-ai' })
  await count(50, { crawler: 'Feedly', crawler_class: 'feed_reader' })
  await count(2, { crawler: '', crawler_class: 'unknown' })
  await count(900, PERSON)
  const names = async (query: object) => (await listCrawlers(admin, 'news', query)).data.map(({ name }) => name)

  expect(await names({ seen: true })).toEqual(['ClaudeBot', 'anthropic-ai', 'GPTBot', 'Feedly', 'Unnamed clients'])
  expect(await names({ purpose: 'link_preview' })).not.toContain('Twitterbot')
  expect(await names({ search: 'ahrefsb' })).toEqual(['AhrefsBot'])
  expect(await names({ search: 'openai' })).toEqual(['GPTBot', 'OAI-SearchBot', 'ChatGPT-User', 'ChatGPT-Agent'])
  const { next_cursor: cursor } = await listCrawlers(admin, 'news', { limit: 2 })
  expect(await names({ limit: 1, cursor })).toEqual(['GPTBot'])
  const { people, purposes } = await listPurposes(admin, 'news')
  expect([people, purposes[0], purposes.at(-1)].map((one) => one?.figures.requests)).toEqual([900, 22, 2])

  expect(purposes[3]?.crawlers.slice(0, 2).map(({ name }) => name)).toEqual(['Googlebot', 'bingbot'])

  await addCrawler(admin, 'news', { name: 'Our feeds', purpose: 'feed_reader', user_agents: ['feedly'] })
  expect((await getCrawler(admin, 'news', 'our-feeds')).figures.requests).toBe(50)
})

test('the report by rule has idle and removed rules, and keeps currencies apart', async () => {
  const { admin, count, see } = await newSite()
  await count(4, { ...UNLICENSED, decision: 'refused' })
  await count(2, UNLICENSED)
  const meter = (metered_micros: string, metered_currency: string) =>
    ({ rule_id: 'meter', action: 'allow_metered', metered_micros, metered_currency }) as const
  await see(meter('2000', 'USD'), meter('1', 'USD'), meter('1500000', 'EUR'), meter('3000000', 'credits'))
  expect((await reportByRule(admin, 'news')).data).toMatchObject([
    { rule_id: 'refuse_impostors', priority: 100, requests: 0 },
    { rule_id: 'license_ai_crawlers', requests: 6, refused: 4, would_refuse: 2, metered: [] },
    { rule_id: 'runtime.default_action', is_removed: false },
    {
      rule_id: 'meter',
      is_removed: true,
      metered: [
        { currency: 'EUR', amount: '1.50', requests: 1 },
        { currency: 'USD', amount: '0.002001', requests: 2 },
        { currency: 'credits', amount: '3', requests: 1 },
      ],
    },
  ])
})

test('the shadow report puts people first however few they are, and gives paths where events have them', async () => {
  const { admin, count, see } = await newSite()
  const closed = { decision: 'would_refuse', rule_id: 'closed', action: 'block' } as const
  await count(5000, { ...UNLICENSED, verification: 'verified' })
  await count(40, { ...IMPOSTOR, crawler: 'Googlebot', crawler_class: 'search' })
  await count(30, { ...closed, crawler: '', crawler_class: 'unknown' })
  await count(20, { ...closed, crawler: 'UptimeRobot', crawler_class: 'monitor' })
  await count(10, { ...closed, crawler: 'Twitterbot', crawler_class: 'link_preview' })
  await count(5, { ...closed, crawler: 'Googlebot', crawler_class: 'search', verification: 'verified' })
  await count(1, { ...closed, ...PERSON, section: '/archive/' })
  await count(99, PERSON)
  await count(7, { ...UNLICENSED, decision: 'refused' })
  const earlier = { ...UNLICENSED, crawler: 'CCBot', at_ms: admin.now() - 3 * DAY_MS }
  await see({ ...earlier, path: '/a' }, { ...earlier, path: '/b' }, { ...earlier, path: '/b' })

  const report = await shadowReport(admin, 'news')
  expect(
    report.refusals.data.map(({ group, crawler, section, example_paths }) => [
      group,
      crawler || section,
      example_paths,
    ]),
  ).toEqual([
    ['people', '/archive/', []],
    ['search', 'Googlebot', []],
    ['link_preview', 'Twitterbot', []],
    ['feeds_and_monitors', 'UptimeRobot', []],
    ['unknown', '', []],
    ['impostors', 'Googlebot', []],
    ['ai', 'GPTBot', []],
    ['ai', 'CCBot', ['/b', '/a']],
  ])
  expect(report).toMatchObject({ would_refuse: 5109, people: { requests: 100, would_refuse: 1 }, groups: { ai: 5003 } })
  expect(report.days.at(-4)?.requests.ai).toBe(3)
  expect((await shadowReport(admin, 'news', { search: 'googlebot', group: 'impostors' })).refusals.total).toBe(1)
})

test('the shadow report says that the policy has changed, and which refusals it would no longer make', async () => {
  const { admin, count } = await newSite()
  await count(5, { ...UNLICENSED, verification: 'verified' })
  await count(3, IMPOSTOR)
  const applying = async () => (await shadowReport(admin, 'news')).refusals.data.map((one) => one.still_applies)
  expect([await applying(), (await shadowReport(admin, 'news')).policy_changes.count]).toEqual([[true, true], 0])

  await chooseForCrawler(admin, 'news', 'gptbot', { choice: 'allow' })
  expect(await applying()).toEqual([true, false])
  await savePolicy(admin, 'news', { text: `rules:\n${ruleOf('shut', 'request.path.within("/a")', '{ type: block }')}` })
  expect(await shadowReport(admin, 'news')).toMatchObject({
    policy_changes: { count: 2, last_at: '2030-01-31T12:00:00.000Z' },
    people: { would_refuse: 0, treatment: { can_refuse: true, depends_on: ['shut'] } },
  })
})

test('there is no all-clear for people while a rule that only allows can fail and refuse them', async () => {
  const { admin, count } = await newSite()
  const use = (when: string) =>
    savePolicy(admin, 'news', { text: `runtime: { fail_mode: block }\nrules:\n${ruleOf('friends', when)}` })
  const people = async () => (await shadowReport(admin, 'news')).people
  await use('request.headers["from"] == "us"')
  expect((await people()).treatment).toMatchObject({ can_refuse: true, depends_on: ['friends'] })
  await count(1, { ...PERSON, decision: 'would_refuse', rule_id: 'runtime.policy_error', action: 'block' })
  await use('int(request.query) > 1')
  expect((await people()).still_applies).toBe(true)
  await use('bot.claimed')
  expect(await people()).toMatchObject({ still_applies: false, treatment: { can_refuse: false } })
})
