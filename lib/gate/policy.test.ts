import { hash } from 'node:crypto'
import { afterAll, beforeEach, expect, test } from 'vitest'
import { DEFAULT_POLICY } from '@/lib/policy/default-policy'
import { savePolicy } from '@/lib/policy/versions'
import { startDnsServer } from '@/test/dns-server'
import { BROWSER, tally, times } from '@/test/gate/client'
import { startNode } from '@/test/gate/node'
import { PAGE, startOrigin } from '@/test/gate/origin'
import { licenseLab, putQuay } from '@/test/gate/publisher'
import { linkTo } from '@/test/gate/store-link'
import { CRAWLWALL_BASE, ruleOf } from '@/test/policies'
import { createTestServices } from '@/test/services'

const [origin, dns] = await Promise.all([startOrigin(), startDnsServer()])
const services = await createTestServices({ config: { dnsServers: [dns.address], trustedProxies: ['127.0.0.1/32'] } })
const admin = services.system
const redis = await linkTo(services.config.redisUrl)
const [node, other] = await Promise.all([startNode(services, { redisUrl: redis.url }), startNode(services)])

const GOOGLEBOT = 'Mozilla/5.0 (compatible; Googlebot/2.1; +http://www.google.com/bot.html)'
const EVENT_ID = 'x-wayleave-event-id'
const METERED = '{ type: allow_metered, price: { amount: 0.002, currency: USD } }'
const from = (address: string, userAgent = GOOGLEBOT) => ({ 'user-agent': userAgent, 'x-forwarded-for': address })
const useRules = (...rules: string[]) => savePolicy(admin, 'quay', { text: `rules:\n${rules.join('')}` })
const limitOf = (rpm: number, key = 'bot.id') => `{ type: rate_limit, limit: { key: ${key}, rpm: ${rpm} } }`
async function eventAt(path: string) {
  await expect.poll(() => admin.db.event.count({ where: { path } })).toBe(1)
  return admin.db.event.findFirstOrThrow({ where: { path } })
}

beforeEach(async () => {
  dns.state = 'up'
  await putQuay(admin, origin.url)
  await savePolicy(admin, 'quay', { text: DEFAULT_POLICY })
})

afterAll(async () => {
  await Promise.all([node.stop(), other.stop()])
  for (const server of [origin, redis, dns]) server.close()
  await services.close()
})

test('a verified search engine passes, and an impostor is told why it does not', async () => {
  dns.register('203.0.113.1', 'crawl-1.googlebot.com')
  expect((await node.crawl('/real', from('203.0.113.1'))).status).toBe(200)
  const refused = await node.crawl('/fake', from('203.0.113.2'))
  expect([refused.status, refused.code, refused.headers['cache-control']]).toEqual([403, 'blocked', 'no-store'])
  expect(refused.message).toContain('says that it is Googlebot')
  expect(await eventAt('/real')).toMatchObject({ verification: 'verified', ruleId: 'runtime.default_action' })
  expect(await eventAt('/fake')).toMatchObject({
    verification: 'impostor',
    ruleId: 'refuse_impostors',
    action: 'block',
  })
})

test('a long policy is compiled between the requests, not in their way', async () => {
  const rules = Array.from({ length: 200 }, (_, at) => ruleOf(`r${at}`, `request.path.startsWith("/${at}/")`))
  const order: string[] = []
  setImmediate(() => order.push('served'))
  await node.gate.directory.prepare({
    sites: [{ id: 'site_new', slug: 'new', hosts: [], policy_text: `rules:\n${rules.join('')}` }],
  } as never)
  expect([...order, 'compiled']).toEqual(['served', 'compiled'])
})

test('a DNS outage does not block Googlebot, unless a CrawlWall file says that it should', async () => {
  dns.state = 'failing'
  expect((await node.crawl('/outage', from('203.0.113.3'))).status).toBe(200)
  expect(await eventAt('/outage')).toMatchObject({ verification: 'unchecked', verificationReason: 'ptr_lookup_failed' })
  await savePolicy(admin, 'quay', { text: CRAWLWALL_BASE })
  expect(await node.crawl('/a', from('203.0.113.3'))).toMatchObject({ status: 503, headers: { 'retry-after': '5' } })
})

test('people, keys, free paths and a site that is off cause no DNS lookup', async () => {
  const lab = await licenseLab(admin)
  dns.questions.length = 0
  await node.crawl('/blog/a', from('203.0.113.4', BROWSER))
  expect((await node.crawl('/blog/a', { ...from('203.0.113.4'), ...lab.auth })).status).toBe(200)
  await node.crawl('/robots.txt', from('203.0.113.4'))
  await putQuay(admin, origin.url, { mode: 'off' })
  await node.crawl('/blog/a', from('203.0.113.4'))
  expect(dns.questions).toEqual([])
})

test('a saved policy is in force on every node when the call returns, and a broken one changes nothing', async () => {
  await useRules(ruleOf('gone', 'bot.claimed', '{ type: block, status: 451, reason: by order }'))
  await expect(useRules(ruleOf('bad', 'bot.claimd'))).rejects.toThrow('Line 3: rules[0].when: bot has no field')
  for (const { crawl } of [node, other]) expect(await crawl('/a')).toMatchObject({ status: 451, code: 'blocked' })
  expect((await node.crawl('/blog/a', (await licenseLab(admin)).auth)).status).toBe(200)
})

test('a rule’s limit is exact across nodes, and shared with no other rule or key', async () => {
  await useRules(ruleOf('a', 'request.path.within("/a")', limitOf(5)), ruleOf('b', 'true', limitOf(5)))
  const replies = await times(30, (index) => (index % 2 ? node : other).crawl('/a'))
  expect(tally(replies)).toEqual({ 200: 5, '429 rate_limited': 5 * 5 })
  expect(Number(replies.find(({ status }) => status === 429)?.headers['retry-after'])).toBeGreaterThan(5)
  expect((await node.crawl('/b')).status).toBe(200)
  expect((await node.crawl('/a', { 'user-agent': 'GPTBot/1' })).status).toBe(200)
})

test('a limit by address sends Redis no address, and holds in each process while Redis is down', async () => {
  await useRules(ruleOf('each', 'true', limitOf(2, 'request.ip')))
  redis.takeSent()
  await node.crawl('/a', from('203.0.113.5', BROWSER))
  const sent = redis.takeSent()
  expect([sent.includes('wayleave:rule:'), sent.includes('203.0.113.5')]).toEqual([true, false])
  redis.cut()
  const replies = await times(5, () => node.crawl('/a', from('203.0.113.6', BROWSER)))
  redis.restore()
  expect(tally(replies)).toEqual({ 200: 2, '429 rate_limited': 3 })
})

test('a metered response names its event, which has a price only if it was delivered', async () => {
  await useRules(ruleOf('meter', 'bot.claimed', METERED).concat('    audit: { tags: [training] }\n'))
  const reply = await node.crawl('/metered?page=2')
  expect(await eventAt('/metered')).toMatchObject({
    id: reply.headers[EVENT_ID],
    billable: false,
    meteredMicros: 2000n,
    meteredCurrency: 'USD',
    urlOrigin: 'http://quay.example',
    urlTail: '?page=2',
    contentSha256: hash('sha256', PAGE),
    tags: ['training'],
  })
  const gone = origin.serve((_, response) => response.writeHead(404, { [EVENT_ID]: 'evt_forged' }).end('no'))
  const missing = await node.crawl(gone)
  expect(await eventAt(gone)).toMatchObject({ id: missing.headers[EVENT_ID], status: 404, meteredMicros: null })
  const rolledUp = await admin.db.ruleDay.aggregate({
    where: { ruleId: 'meter' },
    _sum: { requests: true, meteredMicros: true },
  })
  expect([rolledUp._sum.requests, Number(rolledUp._sum.meteredMicros)]).toEqual([2n, 2000])
})

test('a refusal names its event if its rule asks for a receipt, and a licensed response always does', async () => {
  expect((await node.crawl('/unasked')).headers[EVENT_ID]).toBeUndefined()
  await useRules(ruleOf('shut', 'true', '{ type: block }').concat('    audit: { receipt: true }\n'))
  expect((await node.crawl('/asked')).headers[EVENT_ID]).toBe((await eventAt('/asked')).id)
  expect((await node.read('/person')).headers[EVENT_ID]).toBeUndefined()

  const lab = await licenseLab(admin)
  const id = (await node.crawl('/blog/plain', lab.auth)).headers[EVENT_ID]
  expect(await eventAt('/blog/plain')).toMatchObject({ id, urlTail: '', contentSha256: null, ruleId: null })
  await savePolicy(admin, 'quay', { text: 'receipts: { hash_licensed_content: true }' })
  await node.crawl('/blog/hashed', lab.auth)
  expect((await eventAt('/blog/hashed')).contentSha256).toBe(hash('sha256', PAGE))
})

test('shadow mode refuses and prices nothing, but counts what enforcing would have refused, people by folder alone', async () => {
  await putQuay(admin, origin.url, { mode: 'shadow' })
  await useRules(
    ruleOf('readers', 'request.path.within("/old")', '{ type: block }'),
    ruleOf('slow', 'request.path.within("/slow")', limitOf(1)),
    ruleOf('priced', 'true', METERED),
  )
  const replies = [
    await node.read('/old/private-interest'),
    await node.crawl('/slow'),
    await node.crawl('/slow'),
    await node.crawl('/shadow'),
  ]
  expect(replies.map(({ status, headers }) => [status, headers[EVENT_ID]])).toEqual(Array(4).fill([200, undefined]))
  expect(await eventAt('/shadow')).toMatchObject({ action: 'allow_metered', meteredMicros: null, urlOrigin: null })
  await expect
    .poll(() => admin.db.ruleDay.findMany({ where: { decision: 'would_refuse' }, orderBy: { ruleId: 'asc' } }))
    .toMatchObject([
      { ruleId: 'readers', crawlerClass: 'person', section: '/old/', requests: 1n },
      { ruleId: 'slow', crawler: 'ClaudeBot', requests: 1n },
    ])
  expect(await admin.db.event.count({ where: { crawlerClass: 'person' } })).toBe(0)
})

test('a path that is metered by one reading and limited by another is both', async () => {
  await useRules(ruleOf('paid', 'request.path.within("/paid")', METERED), ruleOf('rest', 'true', limitOf(1)))
  expect([(await node.crawl('//paid/1')).status, (await node.crawl('//paid/2')).status]).toEqual([200, 429])
  expect(await eventAt('//paid/1')).toMatchObject({ ruleId: 'paid', meteredMicros: 2000n })
  expect(await eventAt('//paid/2')).toMatchObject({ ruleId: 'rest', action: 'rate_limit', meteredMicros: null })
})

test('no reader’s address is recorded: not where a policy lists browsers as a bot, nor from an app of theirs', async () => {
  const listed = '{ id: web, name: Web, class: human, match: { user_agents: [Mozilla, Acme] }, verify: { type: none } }'
  const shut = ruleOf('shut', 'bot.id == "web" && request.path == "/shut"', '{ type: block, reason: shut }')
  await savePolicy(admin, 'quay', { text: `${CRAWLWALL_BASE}  - ${listed}\nrules:\n${shut}` })
  expect((await node.crawl('/shut', from('203.0.113.7', BROWSER))).status).toBe(403)
  await node.crawl('/acme', from('203.0.113.8', `${BROWSER} Acme/1.0`))
  await node.crawl('/feed', from('203.0.113.7', 'NetNewsWire (RSS Reader; https://netnewswire.com/)'))
  await node.crawl('/shared', from('203.0.113.7', 'WhatsApp/2.23.20.0 A'))
  expect(await eventAt('/shared')).toMatchObject({ crawler: 'WhatsApp' })
  expect(await eventAt('/acme')).toMatchObject({ crawler: 'Web', address: '203.0.113.8' })
  expect(await admin.db.event.count({ where: { address: '203.0.113.7' } })).toBe(0)
})

test('a gateway that starts while Postgres is down enforces the policy that it last had', async () => {
  await useRules(ruleOf('kept', 'bot.claimed', '{ type: block, status: 410 }'))
  const first = await startNode(services)
  await first.stop()
  const postgres = await linkTo(services.config.databaseUrl)
  postgres.cut()
  const second = await startNode(services, { dataDir: first.dataDir, databaseUrl: postgres.url })
  expect([(await second.crawl('/a')).status, (await second.read('/a')).status]).toEqual([410, 200])
  await second.stop()
  postgres.close()
})
