import { afterAll, expect, test } from 'vitest'
import { compilePolicy } from '@/lib/policy/compile'
import { reviewPolicy } from '@/lib/policy/review'
import { listMethods } from '@/lib/policy/sources/methods'
import { testRequest } from '@/lib/policy/tester'
import { savePolicy } from '@/lib/policy/versions'
import { startDnsServer } from '@/test/dns-server'
import { BROWSER } from '@/test/gate/client'
import { startNode } from '@/test/gate/node'
import { startOrigin } from '@/test/gate/origin'
import { putQuay } from '@/test/gate/publisher'
import { createTestServices } from '@/test/services'
import { newSigningKey, signRequest, startDirectory } from '@/test/signing'

const [origin, dns, key] = await Promise.all([startOrigin(), startDnsServer(), newSigningKey()])
const [partner, friend, stranger, broken] = await Promise.all([
  startDirectory(key),
  startDirectory(key),
  startDirectory(key),
  startDirectory(),
])
broken.answer = (_, response) => response.writeHead(503).end()
const services = await createTestServices({ config: { dnsServers: [dns.address], trustedProxies: ['127.0.0.1/32'] } })
const admin = services.system
await putQuay(admin, origin.url)
const text = `
bots:
  - id: partner
    name: PartnerBot
    class: ai_search
    match: { user_agents: [PartnerBot] }
    verify: { type: signature, directories: ["${partner.url}/", "${broken.url}"] }
rules:
  - { id: impostors, when: bot.impostor, action: { type: block } }
  - { id: verified, when: bot.verified, action: { type: allow } }
  - { id: friend, when: 'request.signer == "${friend.url}"', action: { type: allow } }
  - { id: people, when: 'bot.class == "person"', action: { type: allow } }
runtime: { default_action: { type: require_license } }`
await savePolicy(admin, 'quay', { text })
const node = await startNode(services)

afterAll(async () => {
  await node.stop()
  for (const server of [origin, dns, partner, friend, stranger, broken]) server.close()
  await services.close()
})

let visits = 0
async function visit(userAgent: string, signing: object | null) {
  const path = `/visit-${++visits}`
  const signed = signing && (await signRequest(key, `http://quay.example${path}`, signing))
  const reply = await node.crawl(path, { ...signed, 'user-agent': userAgent, 'x-forwarded-for': '203.0.113.9' })
  return { reply, path }
}

const EXPIRED = { createdMs: Date.now() - 600_000 }
const GOOGLEBOT = 'Mozilla/5.0 (compatible; Googlebot/2.1)'
const CASES = [
  ['PartnerBot', { agent: partner.url }, 200, 'PartnerBot', 'signature_match'],
  [BROWSER, { agent: partner.url }, 200, 'PartnerBot', 'signature_match'],
  [GOOGLEBOT, { agent: partner.url }, 200, 'PartnerBot', 'signature_match'],
  ['PartnerBot', null, 403, 'PartnerBot', 'signature_missing'],
  ['PartnerBot', { agent: stranger.url }, 403, 'PartnerBot', 'signature_missing'],
  ['PartnerBot', { agent: partner.url, ...EXPIRED }, 403, 'PartnerBot', 'signature_invalid'],
  ['PartnerBot', { agent: broken.url }, 401, 'PartnerBot', 'signature_directory_failed'],
  [GOOGLEBOT, { agent: stranger.url }, 403, 'Googlebot', 'reverse_dns_no_ptr'],
  ['Bytespider', { agent: stranger.url }, 401, 'Bytespider', 'signature_unlisted'],
  [BROWSER, { agent: stranger.url }, 401, '', 'signature_unlisted'],
  [BROWSER, { agent: friend.url }, 200, '', 'signature_unlisted'],
  ['curl/8', { agent: friend.url, ...EXPIRED }, 401, 'curl', 'verification_not_required'],
] as const

test('a signature proves a crawler only by its own directory, and names any signer to the rules', async () => {
  const seen = await Promise.all(CASES.map(([userAgent, signing]) => visit(userAgent, signing)))
  const where = { path: { in: seen.map(({ path }) => path) } }
  await expect.poll(() => admin.db.event.count({ where })).toBe(CASES.length)
  const events = new Map((await admin.db.event.findMany({ where })).map((event) => [event.path, event]))
  const got = seen.map(({ reply, path }) => [
    reply.status,
    events.get(path)?.crawler,
    events.get(path)?.verificationReason,
  ])
  expect(got).toEqual(CASES.map((row) => row.slice(2)))
})

test('a policy is not warned of its rules about signers', () => {
  expect(reviewPolicy(text).problems.filter(({ message }) => /friend|partner/i.test(message))).toEqual([])
})

test('a flaw refuses nobody by itself, and is told with a refusal', async () => {
  expect((await visit(BROWSER, { agent: partner.url, ...EXPIRED })).reply.status).toBe(200)
  const { reply } = await visit('PartnerBot', { agent: partner.url, ...EXPIRED })
  expect([reply.code, reply.message]).toEqual(['blocked', expect.stringContaining('The signature expired')])
  expect(reply.headers['accept-signature']).toContain('"@authority"')
})

test('a used nonce verifies nobody, while a signature that has none, and bills nobody, may be used again', async () => {
  for (const [nonce, second] of [
    ['once', 403],
    [null, 200],
  ] as const) {
    const signed = await signRequest(key, 'http://quay.example/a', {
      agent: partner.url,
      fields: ['@authority', 'signature-agent'],
      params: { nonce },
    })
    const headers = { ...signed, 'user-agent': 'PartnerBot' }
    expect([(await node.crawl('/a', headers)).status, (await node.crawl('/b', headers)).status]).toEqual([200, second])
  }
})

test('a site that is off fetches no directory for a stranger', async () => {
  await putQuay(admin, origin.url, { mode: 'off' })
  const { reply } = await visit('curl/8', { agent: `${stranger.url}/unseen.json` })
  await putQuay(admin, origin.url)
  expect(reply.status).toBe(200)
  expect(stranger.fetched).not.toContain('/unseen.json')
})

test('the tester and the list of checks know of signatures, and of the built-in signers', async () => {
  const explain = (question: object) => testRequest(admin, 'quay', { user_agent: BROWSER, ...question })
  expect(await explain({ signer: 'chatgpt.com' })).toMatchObject({
    request: { signer: 'https://chatgpt.com' },
    bot: { id: 'chatgpt-agent', class: 'ai_assistant' },
    verification: { reason: 'signature_match', checked_against: ['https://chatgpt.com'] },
  })
  expect((await explain({ signer: 'https://agent.bot.goog' })).bot.id).toBe('google-agent')
  expect((await explain({ signer: 'https://chatgpt.com/share/keys.json' })).bot.id).toBe('unknown')
  expect((await explain({ signer: friend.url })).decision.rule_id).toBe('friend')
  expect((await explain({ user_agent: 'PartnerBot' })).verification.reason).toBe('signature_missing')
  expect((await explain({ user_agent: 'PartnerBot', assume: 'verified' })).decision.rule_id).toBe('verified')
  await expect(explain({ signer: 'not a URL' })).rejects.toMatchObject({ fields: { signer: expect.any(String) } })

  const { data } = await listMethods(admin, { method: 'signature' })
  expect(data.map(({ id }) => id)).toEqual(['partner', 'chatgpt-agent', 'google-agent'])
})

test('a bot that signs needs no user agent, and needs a directory that is a URL', () => {
  const problemsOf = (verify: string) =>
    compilePolicy(`bots:\n  - { id: a, name: A, class: search, verify: ${verify} }`).problems.map(
      ({ message }) => message,
    )
  expect(problemsOf('{ type: signature, directories: [bot.example] }')).toEqual([])
  expect(problemsOf('{ type: signature }').join()).toContain('needs directories')
  expect(problemsOf('{ type: signature, directories: ["ftp://bot.example"] }').join()).toContain('Use a URL')
})
