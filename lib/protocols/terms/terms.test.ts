import type { OutgoingHttpHeaders, ServerResponse } from 'node:http'
import { gunzipSync, gzipSync } from 'node:zlib'
import { afterAll, beforeEach, expect, test } from 'vitest'
import { serveLicensedContent } from '@/lib/gate/hosts/middleware'
import { archivePlan, putPlan } from '@/lib/licensing/plan-editing'
import { getSiteProtocols, putSiteProtocols } from '@/lib/licensing/protocol-settings'
import { putPublisher } from '@/lib/licensing/publisher'
import { putSite } from '@/lib/licensing/sites'
import type { Context } from '@/lib/platform/context'
import { STAMP_HEADER, writeStamp } from '@/lib/platform/request-stamp'
import { DEFAULT_POLICY } from '@/lib/policy/default-policy'
import { ARCHIVE_POLICY } from '@/lib/policy/templates/archive'
import { savePolicy } from '@/lib/policy/versions'
import { borrowDataStore } from '@/test/data-store'
import { startNode } from '@/test/gate/node'
import { PAGE, startOrigin } from '@/test/gate/origin'
import { licenseLab, putQuay } from '@/test/gate/publisher'
import { simpleClient, specClient } from '@/test/rsl-clients'
import { createTestServices } from '@/test/services'
import { findFreeUses } from './free-uses'
import { previewTerms } from './preview'
import { openPublications } from './published'
import { MAX_ROBOTS_BYTES } from './robots-text'
import { answerTdmPolicy } from './tdm-policy'

const services = await createTestServices({}, borrowDataStore)
const admin = services.system
const { portalUrl, gatewayPort } = services.config
const origin = await startOrigin()
await putQuay(admin, origin.url)
const node = await startNode(services)

const RULES = 'User-agent: *\nDisallow: /drafts\n'
const PLAN = { name: 'Metered', allowed_paths: ['/blog/'], rate_limit: { requests: 10, seconds: 1 } }
const TDM_POLICY = `${portalUrl}/tdm/quay/policy.json`
const linkTo = (site: string) => `<${site}/license.xml>; rel="license"; type="application/rsl+xml"`

let answerRobots: (response: ServerResponse) => void
const [serveSite] = origin.server.listeners('request')
origin.server.removeAllListeners('request').on('request', (request, response) => {
  if (request.url === '/robots.txt') answerRobots(response)
  else serveSite(request, response)
})
function robotsAre(status: number, body: string | Buffer, headers: OutgoingHttpHeaders = {}) {
  answerRobots = (response) => response.writeHead(status, { 'content-type': 'text/plain', ...headers }).end(body)
}

function atPortal(path: string, headers: Record<string, string> = {}) {
  const target = `/licensed-content${path}`
  const stamp = writeStamp({ address: '127.0.0.1', protocol: 'http', httpVersion: '1.1', target })
  const request = new Request(`http://localhost${target}`, { headers: { ...headers, [STAMP_HEADER]: stamp } })
  return serveLicensedContent(node.gate, request)
}

/** For one test. */
async function arrange(finished: (undo: () => Promise<void>) => void, site: object, protocols: object = {}) {
  await Promise.all([putQuay(admin, origin.url, site), putSiteProtocols(admin, 'quay', protocols)])
  finished(async () => {
    await Promise.all([putQuay(admin, origin.url), putSiteProtocols(admin, 'quay', {})])
  })
}

beforeEach(() => robotsAre(200, RULES))

afterAll(async () => {
  await node.stop()
  origin.close()
  await services.close()
})

test('license.xml follows the plans and the publisher, and shows nothing private', async () => {
  const read = async () => (await node.crawl('/license.xml')).text
  await putSite(admin, 'other', { name: 'Other', hosts: ['other.example'], origin: origin.url, mode: 'enforce' })
  await putPlan(admin, 'elsewhere', { ...PLAN, sites: ['other'] })
  await licenseLab(admin, { allowed_paths: ['/secret-deal/'] })
  expect(await read()).not.toMatch(/secret-deal|plan-\d|elsewhere/)
  expect(simpleClient(await read())('/secret-deal/a', 'ai-train')?.endpoint).toBe(`${portalUrl}/olp/quay/token`)

  for (const per_request of ['0.01', '0.02']) {
    await putPlan(admin, 'metered', { ...PLAN, price: { per_request } })
    expect(specClient(await read())('/blog/a').licenses).toMatchObject([{ amount: `USD ${per_request}` }])
    const refusal = await node.crawl('/blog/a')
    expect(refusal.headers).toMatchObject({
      'crawler-price': `USD ${per_request}`,
      link: linkTo('http://quay.example'),
    })
  }
  await putPublisher(admin, { name: 'Quay & Co', contact_email: 'rights@quay.example' })
  expect(await read()).toMatch(/contactEmail="rights@quay.example"[^>]*>Quay &amp; Co</)
  await archivePlan(admin, 'metered')
  expect(await read()).not.toContain('metered')
})

test('license.xml can be cached, asked about and compressed', async () => {
  await putPlan(admin, 'wide', { ...PLAN, allowed_paths: Array.from({ length: 30 }, (_, index) => `/${index}/`) })
  const { headers, text } = await node.crawl('/license.xml')
  expect(headers).toMatchObject({ 'content-type': 'application/rsl+xml; charset=utf-8', vary: 'accept-encoding' })
  expect(gunzipSync((await node.crawl('/license.xml', { 'accept-encoding': 'gzip' })).bytes).toString()).toBe(text)
  const head = await node.read('/license.xml', { method: 'HEAD' })
  expect([head.text, head.headers['content-length']]).toEqual(['', headers['content-length']])
  const askAgain = async () => (await node.crawl('/license.xml', { 'if-none-match': headers.etag })).status
  expect(await askAgain()).toBe(304)
  await archivePlan(admin, 'wide')
  expect(await askAgain()).toBe(200)
})

test('a change that does not touch the terms does not have them worked out again', async () => {
  const { directory } = node.gate
  const publishedBy = openPublications(directory, portalUrl)
  const before = directory.siteForSlug('quay')!
  const published = publishedBy(before)
  await licenseLab(admin)
  expect(directory.siteForSlug('quay')).not.toBe(before)
  expect(publishedBy(directory.siteForSlug('quay')!)).toBe(published)
})

test('pages point to the terms at the gateway and the portal, and the origin’s own word stands', async () => {
  const lab = await licenseLab(admin)
  const own = '</app.css>; rel=preload'
  const path = origin.serve((_, response) => response.writeHead(200, { link: own }).end(PAGE))
  const reserved = { 'tdm-reservation': '1', 'tdm-policy': TDM_POLICY }
  expect((await node.read(path)).headers).toMatchObject({
    link: `${own}, ${linkTo('http://quay.example')}`,
    ...reserved,
  })
  const link = linkTo(`http://quay.example:${gatewayPort}`)
  expect(Object.fromEntries((await atPortal(path, lab.auth)).headers)).toMatchObject({ link, ...reserved })
  expect((await atPortal(path)).headers.get('link')).toBe(link)

  for (const [sent, reservation, policy] of [
    [{ 'tdm-reservation': '0' }, '0', undefined],
    [{ 'tdm-reservation': '1' }, '1', TDM_POLICY],
    [{ 'tdm-policy': 'https://quay.example/tdm' }, '1', 'https://quay.example/tdm'],
  ] as const) {
    const marked = origin.serve((_, response) => response.writeHead(200, sent).end(PAGE))
    const both = [(await node.read(marked)).headers, Object.fromEntries((await atPortal(marked, lab.auth)).headers)]
    for (const got of both) expect([got['tdm-reservation'], got['tdm-policy']]).toEqual([reservation, policy])
  }
  const unchanged = origin.serve((_, response) => response.writeHead(304).end())
  expect((await node.read(unchanged)).headers.link).toBeUndefined()
})

test('an address that only the client vouches for goes into nothing that a cache may keep', async ({
  onTestFinished,
}) => {
  robotsAre(200, RULES, { 'cache-control': 'public, max-age=600', 'cdn-cache-control': 'max-age=600' })
  const headers = { host: 'quay.example:4444' }
  expect((await node.read('/blog/a', { headers })).headers.link).toBe(linkTo(''))
  const refusal = await node.crawl('/blog/a', headers)
  expect(refusal.headers).toMatchObject({ link: linkTo('http://quay.example:4444'), 'cache-control': 'no-store' })
  const robots = await node.crawl('/robots.txt', headers)
  expect(robots.text).toContain('License: http://quay.example:4444/license.xml')
  expect([robots.headers['cache-control'], robots.headers['cdn-cache-control']]).toEqual(['no-store', undefined])

  await arrange(onTestFinished, { public_url: 'https://www.quay.example' })
  expect((await node.read('/blog/a', { headers })).headers.link).toBe(linkTo('https://www.quay.example'))
  expect((await node.crawl('/robots.txt', headers)).headers['cache-control']).toBe('public, max-age=600')
})

test('robots.txt is whole and current, however it is asked for', async () => {
  let asked = {}
  const etag = '"origin"'
  answerRobots = (response) => {
    asked = { method: response.req.method, ...response.req.headers }
    const headers = { etag, 'last-modified': new Date(0).toUTCString(), 'content-encoding': 'gzip' }
    response.writeHead(200, headers).end(gzipSync(RULES))
  }
  const conditions = { range: 'bytes=0-3', 'if-none-match': etag, 'if-modified-since': new Date(0).toUTCString() }
  const { status, text, headers } = await node.crawl('/robots.txt', { ...conditions, 'accept-encoding': 'gzip, zstd' })
  expect([status, headers['content-encoding'], headers['last-modified']]).toEqual([200, undefined, undefined])
  expect(text).toBe(`License: http://quay.example/license.xml

User-agent: *
Content-Signal: search=yes, ai-input=no, ai-train=no
Content-Usage: search=y, ai-use=n, train-ai=n
Disallow: /drafts
`)
  expect(Object.keys(conditions).filter((name) => name in asked)).toEqual([])

  const head = await node.read('/robots.txt', { method: 'HEAD' })
  expect([head.text, head.headers['content-length'], head.headers.etag]).toEqual(['', `${text.length}`, headers.etag])
  expect(await node.crawl('/robots.txt', { 'if-none-match': headers.etag })).toMatchObject({ status: 304, text: '' })
})

test.each([
  [404, PAGE],
  [410, ''],
  [204, ''],
  [200, `\uFEFF\n${PAGE}`],
  [200, PAGE.repeat(2000)],
])('an origin with no robots.txt gets one (%i, %#)', async (status, body) => {
  robotsAre(status, body, { 'content-type': 'text/html' })
  const reply = await node.crawl('/robots.txt')
  expect([reply.status, reply.headers['content-type']]).toEqual([200, 'text/plain; charset=utf-8'])
  expect(reply.text).toMatch(/^License: \S+\n\nUser-agent: \*\nContent-Signal: .+\nContent-Usage: .+\nDisallow:\n$/)
})

test('rules inside a web page are kept, since crawlers obey them', async () => {
  robotsAre(200, `<pre>\n${RULES}</pre>`, { 'content-type': 'text/html' })
  expect((await node.crawl('/robots.txt')).text).toMatch(/\n<pre>\nUser-agent: \*\n.*\nDisallow: \/drafts\n<\/pre>$/s)
})

const LONG = RULES + '#'.repeat(MAX_ROBOTS_BYTES)
test.each([
  ['a 503', 503, 'Back soon', { 'retry-after': '60' }],
  ['a 403', 403, 'No', {}],
  ['a 429', 429, 'Slow down', {}],
  ['a redirect', 301, '', { location: 'https://www.quay.example/robots.txt' }],
  ['a file over 500 KiB', 200, LONG, { etag: '"long"' }],
  ['a file that unpacks to over 500 KiB', 200, gzipSync(LONG), { 'content-encoding': 'gzip' }],
  ['broken gzip', 200, gzipSync(RULES).subarray(0, 20), { 'content-encoding': 'gzip' }],
  ['gzip that is not declared', 200, gzipSync(RULES), {}],
  ['an unknown encoding', 200, RULES, { 'content-encoding': 'compress' }],
])('%s passes as the origin sent it', async (_, status, body, headers) => {
  robotsAre(status, body, headers)
  const reply = await node.crawl('/robots.txt')
  expect(reply).toMatchObject({ status, headers })
  expect(reply.bytes.equals(Buffer.from(body))).toBe(true)
  expect((await previewTerms(admin, 'quay')).robots_txt).toMatchObject({ status, notes: [expect.any(String)] })
})

test('a robots.txt that the origin breaks off is a 502, never half the rules', async () => {
  answerRobots = (response) => response.writeHead(200, { 'content-length': 999 }).write(RULES, () => response.destroy())
  expect((await node.crawl('/robots.txt')).status).toBe(502)
  expect((await previewTerms(admin, 'quay')).robots_txt).toMatchObject({ status: null, body: null })
})

test('a change of policy reaches every file and header, and the preview is what the gateway serves', async ({
  onTestFinished,
}) => {
  await arrange(onTestFinished, { public_url: 'https://quay.example', mode: 'shadow' })
  await savePolicy(admin, 'quay', { text: ARCHIVE_POLICY })
  onTestFinished(async () => {
    await savePolicy(admin, 'quay', { text: DEFAULT_POLICY })
  })
  // No step is left for the first page, which every other request would wait behind.
  const { engine, slug, hosts } = node.gate.directory.siteForSlug('quay')!
  expect(findFreeUses(engine.policy, { id: slug, host: hosts[0] ?? '' }).next().done).toBe(true)

  const preview = await previewTerms(admin, 'quay', { path: '/archive/a' })
  for (const { url, body } of [preview.license_xml, preview.robots_txt, preview.tdmrep_json]) {
    expect((await node.crawl(new URL(url).pathname)).text, url).toBe(body)
    expect(body, url).toContain('/archive/*')
  }
  expect(preview.notes).toEqual([expect.stringContaining('shadow mode')])
  expect(preview.page_headers.map(({ name }) => name)).toEqual(['tdm-reservation', 'tdm-policy', 'link'])
  expect((await node.read('/archive/a')).headers).toMatchObject(
    Object.fromEntries(preview.page_headers.map(({ name, value }) => [name, value])),
  )
  expect((await node.read('/blog/a')).headers['tdm-reservation']).toBeUndefined()

  const policy = await answerTdmPolicy(node.gate.directory, portalUrl, 'quay').text()
  expect(policy).toBe(preview.tdm_policy.body)
  expect(JSON.parse(policy)).toMatchObject({
    uid: TDM_POLICY,
    permission: [{ action: 'tdm:mine', duty: [{ action: 'obtainConsent' }, { action: 'compensate' }] }],
  })
})

test.for([
  ['in off mode', { mode: 'off' }, {}],
  ['with everything switched off', {}, { publish_rsl: false, publish_signals: false, publish_tdmrep: false }],
] as const)(
  'a site %s only proxies, and its refusals point to the portal',
  async ([, site, protocols], { onTestFinished }) => {
    await arrange(onTestFinished, site, protocols)
    for (const path of ['/license.xml', '/.well-known/tdmrep.json', '/blog/a']) {
      const { text, headers } = await node.read(path)
      expect([text, headers.link, headers['tdm-reservation']], path).toEqual([PAGE, undefined, undefined])
    }
    expect((await node.crawl('/robots.txt')).text).toBe(RULES)
    expect((await atPortal('/blog/a')).headers.get('link')).toBe(`<${portalUrl}/>; rel="license"`)
    expect(answerTdmPolicy(node.gate.directory, portalUrl, 'quay').status).toBe(404)
    const withheld = { is_published: false, body: null }
    expect(await previewTerms(admin, 'quay')).toMatchObject({
      license_xml: withheld,
      robots_txt: withheld,
      page_headers: [],
    })
  },
)

test('each part of robots.txt has its own switch', async ({ onTestFinished }) => {
  await arrange(onTestFinished, {}, { publish_signals: false })
  expect((await node.crawl('/robots.txt')).text).toBe(`License: http://quay.example/license.xml\n\n${RULES}`)
  await putSiteProtocols(admin, 'quay', { publish_rsl: false })
  expect((await node.crawl('/robots.txt')).text).toMatch(/^User-agent: \*\nContent-Signal/)
})

test('only an admin changes the protocols, and a bad path changes nothing', async () => {
  const as = (staffRole: string | null) =>
    ({ ...admin, caller: { kind: 'user', id: 'usr_1', staffRole, memberships: [] } }) as unknown as Context
  const before = await getSiteProtocols(as('viewer'), 'quay')
  await expect(putSiteProtocols(as('viewer'), 'quay', {})).rejects.toMatchObject({ code: 'forbidden' })
  await expect(previewTerms(as(null), 'quay')).rejects.toMatchObject({ code: 'forbidden' })
  await expect(previewTerms(admin, 'nowhere')).rejects.toMatchObject({ code: 'not_found' })
  await expect(
    putSiteProtocols(admin, 'quay', { publish_rsl: false, encrypted_paths: ['data'] }),
  ).rejects.toMatchObject({
    fields: { 'encrypted_paths.0': expect.stringContaining('Start a path with /') },
  })
  expect(await getSiteProtocols(admin, 'quay')).toEqual(before)
})
