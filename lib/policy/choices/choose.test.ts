import { expect, test } from 'vitest'
import { putSite } from '@/lib/licensing/sites'
import { newMarket, SITE } from '@/test/market'
import { CRAWLWALL_BASE, ruleOf } from '@/test/policies'
import { DEFAULT_POLICY } from '../default-policy'
import { getCrawler } from '../reports/crawler'
import { listCrawlers, listPurposes } from '../reports/crawlers'
import { reportByRule } from '../reports/rules'
import { shadowReport } from '../reports/shadow'
import { loadPolicy, savePolicy } from '../versions'
import { chooseForCrawler, chooseForPurpose } from './choose'
import { addCrawler, removeCrawler, replaceCrawler } from './own-crawlers'

const ACME = { name: 'AcmeBot', operator: 'Acme', purpose: 'ai_training', user_agents: ['AcmeBot'] }

async function newSite(text?: string) {
  const market = await newMarket()
  const { admin } = market
  const site = await putSite(admin, 'news', SITE)
  if (text) await savePolicy(admin, 'news', { text })
  return {
    ...market,
    choose: (id: string, choice: string, more = {}) => chooseForCrawler(admin, 'news', id, { choice, ...more }),
    chooseAll: (id: string, choice: string, more = {}) => chooseForPurpose(admin, 'news', id, { choice, ...more }),
    read: (id: string) => getCrawler(admin, 'news', id),
    stored: () => loadPolicy(admin.db, site.id),
  }
}

test('a crawler’s choice beats its purpose’s, and once reset it follows the purpose', async () => {
  const { admin, choose, chooseAll, read, stored } = await newSite()
  expect((await read('gptbot')).treatment).toMatchObject({ choice: 'license', source: 'purpose' })
  expect(await choose('gptbot', 'limit', { rpm: 1200 })).toMatchObject({
    version: 1,
    summary: 'GPTBot is now limited to 1,200 requests a minute.',
  })
  await chooseAll('ai_training', 'block')
  expect((await read('gptbot')).treatment).toMatchObject({ choice: 'limit', rpm: 1200, source: 'crawler' })
  expect((await listPurposes(admin, 'news')).purposes[0]).toMatchObject({
    treatment: { choice: 'block' },
    exceptions: [{ id: 'gptbot' }],
  })
  expect((await choose('gptbot', 'inherit')).treatment).toMatchObject({ choice: 'block', source: 'purpose' })
  expect((await chooseAll('ai_training', 'block')).version).toBe(3)
  await chooseAll('ai_training', 'inherit')
  expect((await stored()).text).toBe(DEFAULT_POLICY)
  const notes = await admin.db.policyVersion.findMany({ orderBy: { version: 'asc' } })
  expect(notes[1]).toMatchObject({ note: 'AI training crawlers are now blocked.', author: admin.caller.email })
})

test('choices made at the same moment all take effect', async () => {
  const { admin, choose } = await newSite()
  const ids = ['gptbot', 'ccbot', 'claudebot', 'bytespider', 'diffbot']
  await Promise.all(ids.map((id) => choose(id, 'block')))
  const { data } = await listCrawlers(admin, 'news', { choice: 'block' })
  expect(data.map(({ id }) => id).sort()).toEqual(ids.sort())
})

test('refusing what readers rely on waits for a confirmation that says what will stop', async () => {
  const { choose, chooseAll, read, stored } = await newSite()
  await expect(choose('googlebot', 'license')).rejects.toThrow('drop out of the search results of Googlebot')
  await expect(choose('feedly', 'block')).rejects.toThrow('will get no new posts')
  await expect(chooseAll('link_preview', 'block')).rejects.toThrow('no title, summary or picture')
  await expect(chooseAll('unknown', 'block')).rejects.toThrow('Scripts, apps and webhooks')
  expect((await stored()).version).toBe(0)

  await chooseAll('unknown', 'block', { confirm: true })
  for (const id of ['curl', 'unknown']) expect((await read(id)).treatment.choice).toBe('block')
  await choose('googlebot', 'allow')
  await chooseAll('search', 'block', { confirm: true })
  await expect(choose('googlebot', 'inherit')).rejects.toThrow('drop out of the search results')
})

test('a hand-written policy is read truthfully, and a choice that would open a closed path asks first', async () => {
  const { admin, choose, read } = await newSite(
    `rules:\n${[
      ruleOf('meter', 'bot.id == "ccbot"', '{ type: allow_metered, price: { amount: 0.002, currency: USD } }'),
      ruleOf('harmless', 'request.path == "/about"'),
      ruleOf('archive', 'bot.operator in ["OpenAI", ""] && request.path.within("/archive")', '{ type: block }'),
    ].join('')}`,
  )
  expect((await read('ccbot')).treatment).toMatchObject({ choice: 'metered', source: 'rule', rule_id: 'meter' })
  expect((await read('claudebot')).treatment).toMatchObject({ choice: 'allow', source: 'default', can_refuse: false })
  expect((await read('gptbot')).treatment).toMatchObject({
    choice: 'depends',
    depends_on: ['archive'],
    otherwise: 'allow',
  })
  const { people, purposes, warnings, impostors } = await listPurposes(admin, 'news')
  expect([people.treatment.can_refuse, purposes[0]?.treatment.choice, impostors.refused]).toEqual([true, 'mixed', 0])
  expect(warnings).not.toEqual([])

  await expect(choose('gptbot', 'allow')).rejects.toThrow('The rule archive is stricter')
  expect((await choose('gptbot', 'block')).treatment.choice).toBe('block')
})

test('in a CrawlWall file a listed bot takes the registry’s row, and the others are its default bot', async () => {
  const { admin, read } = await newSite(
    `${CRAWLWALL_BASE}rules:\n${ruleOf('out', '!bot.claimed', '{ type: block, reason: x }')}`,
  )
  const { data } = await listCrawlers(admin, 'news', { purpose: 'search' })
  const rows = data.filter(({ name }) => ['Finder', 'Googlebot', 'bingbot'].includes(name))
  expect(rows.map(({ name, is_listed, treatment }) => [name, is_listed, treatment.choice])).toEqual([
    ['Finder', true, 'allow'],
    ['bingbot', false, 'block'],
  ])
  expect((await read('gptbot')).can_be_verified).toBe(false)
})

test('an own crawler is added, keeps its choice through a change, and leaves nothing behind', async () => {
  const { admin, choose, chooseAll, read, stored } = await newSite()
  const { id } = await addCrawler(admin, 'news', { ...ACME, dns_suffixes: ['*.Crawl.Acme.example'] })
  expect(await read(id)).toMatchObject({
    ...ACME,
    origin: 'policy',
    dns_suffixes: ['crawl.acme.example'],
    treatment: { choice: 'license' },
    if_impostor: { choice: 'block' },
  })
  await choose(id, 'allow')
  await chooseAll('ai_search', 'block')
  const changed = {
    name: 'Acme Search',
    purpose: 'ai_search',
    user_agents: ['AcmeBot'],
    range_urls: ['https://acme.example/a'],
  }
  await replaceCrawler(admin, 'news', id, changed)
  expect(await read(id)).toMatchObject({ ...changed, operator: '', dns_suffixes: [], treatment: { choice: 'allow' } })
  await removeCrawler(admin, 'news', id)
  await expect(read(id)).rejects.toMatchObject({ code: 'not_found' })
  expect((await stored()).text).not.toMatch(/acme/i)
})

test('an own crawler may be known by its key directory alone, and keeps it beside an address list', async () => {
  const { admin } = await newSite()
  const signer = { name: 'Signer', purpose: 'ai_assistant', directories: ['Bot.Example/'] }
  const { id } = await addCrawler(admin, 'news', signer)
  const read = () => getCrawler(admin, 'news', id)
  expect(await read()).toMatchObject({ directories: ['https://bot.example'], user_agents: [], can_be_verified: true })
  const listed = { ...signer, user_agents: ['SignerBot'], range_urls: ['https://bot.example/addresses'] }
  for (const directories of [['https://a.example'], ['https://b.example'], []]) {
    await replaceCrawler(admin, 'news', id, { ...listed, directories })
    expect(await read()).toMatchObject({ directories, range_urls: listed.range_urls })
  }
  await expect(addCrawler(admin, 'news', { ...signer, name: 'Other', directories: [] })).rejects.toThrow('user_agents')
})

test('an own crawler that would catch people or another crawler is refused', async () => {
  const { admin, stored } = await newSite()
  await addCrawler(admin, 'news', ACME)
  const add = (fields: object) =>
    addCrawler(admin, 'news', { ...ACME, name: 'Other', user_agents: ['Other/'], ...fields })
  for (const text of [
    'Mozilla',
    'chrome/99',
    'like Gecko',
    'Mobile Safari',
    'iPad',
    'droid',
    '5.0',
    'SamsungBrowser',
  ]) {
    await expect(add({ user_agents: ['OtherBot', text] })).rejects.toMatchObject({
      fields: { 'user_agents.1': expect.stringContaining('people’s browsers') },
    })
  }
  await expect(add({ user_agents: ['bot'] })).rejects.toThrow('would also match Googlebot')
  await expect(add({ user_agents: ['AcmeBot/2'] })).rejects.toThrow('already belongs to AcmeBot')
  await expect(add({ name: 'gptbot' })).rejects.toThrow('GPTBot is already in the table')
  await expect(add({ dns_suffixes: ['com'] })).rejects.toThrow('Use a domain')
  await expect(add({ dns_suffixes: ['a.example'], range_urls: ['https://a.example'] })).rejects.toThrow('not by both')
  await expect(removeCrawler(admin, 'news', 'gptbot')).rejects.toThrow('built in')
  expect((await stored()).version).toBe(1)
})

test('bad input is named, viewers only read, and labs see nothing', async () => {
  const { viewer, newLab, choose, chooseAll } = await newSite()
  await expect(choose('gptbot', 'deny')).rejects.toThrow('choice: Use one of')
  await expect(choose('gptbot', 'allow', { rpm: 5 })).rejects.toThrow('rpm: Only a limit')
  for (const call of [() => choose('person', 'block'), () => chooseAll('person', 'block')]) {
    await expect(call()).rejects.toMatchObject({ code: 'not_found' })
  }
  const { owner } = await newLab()
  const refused = await Promise.allSettled([
    chooseForCrawler(viewer, 'news', 'gptbot', { choice: 'block' }),
    chooseForPurpose(viewer, 'news', 'search', { choice: 'allow' }),
    addCrawler(viewer, 'news', ACME),
    replaceCrawler(viewer, 'news', 'acmebot', ACME),
    removeCrawler(viewer, 'news', 'acmebot'),
    getCrawler(owner, 'news', 'gptbot'),
    ...[listCrawlers, listPurposes, reportByRule, shadowReport].map((report) => report(owner, 'news')),
  ])
  expect(refused).toMatchObject(refused.map(() => ({ reason: { code: 'forbidden' } })))
  expect((await listCrawlers(viewer, 'news')).total).toBeGreaterThan(50)
})
