import { decodeJwt } from 'jose'
import * as oauth from 'oauth4webapi'
import { expect, test } from 'vitest'
import { revokeClient } from '@/lib/licensing/clients/changes'
import { putOverrides } from '@/lib/licensing/license-grants'
import { suspendLicense } from '@/lib/licensing/license-status'
import { putPlan } from '@/lib/licensing/plan-editing'
import { LICENSE_TOKEN_START } from '@/lib/platform/secrets'
import { LIMITS } from '@/lib/platform/throttle'
import { tally, times } from '@/test/gate/client'
import { PAGE } from '@/test/gate/origin'
import { send } from '@/test/http'
import { basic, useOlpInstall, withToken } from '@/test/olp/install'
import { chooseBlock, isValidFor, obtainToken } from '@/test/olp/limited-client'
import { LANGUAGES, runSnippet } from '@/test/snippet-runners'
import { tokenSnippet } from '../snippets'
import { MAX_BODY_BYTES } from './fields'

const { admin, services, node, portal, portalNode, post, addLab } = await useOlpInstall()
const rate_limit = { requests: 100, seconds: 1 }
const [training, answers] = [
  { name: 'Training', allowed_paths: ['/blog/'], uses: ['ai-train'], price: { per_request: '0.002' }, rate_limit },
  { name: 'Answers', allowed_paths: ['/blog/'], uses: ['ai-input'], price: { per_request: '0.004' }, rate_limit },
]
await putPlan(admin, 'training', training)
await putPlan(admin, 'answers', answers)
const lab = await addLab({ uses: ['ai-input', 'ai-index'], price: { per_request: '0.003' } })

const SITE_URL = 'http://quay.example:8080'
const GRANT = { grant_type: 'client_credentials', license: '<license/>', resource: '/*' }
const licenseXml = async () => (await node.crawl('/license.xml')).text
const permitting = (uses: string, more = '') => `<license><permits type="usage">${uses}</permits>${more}</license>`
const paying = (amount: string) => `<payment type="crawl"><amount currency="USD">${amount}</amount></payment>`

test.each([
  ['Basic', oauth.ClientSecretBasic],
  ['client_secret_post', oauth.ClientSecretPost],
])('oauth4webapi gets a token by %s from nothing but the site, uses it, and introspects it', async (_, method) => {
  const { server, license, resource } = chooseBlock(await licenseXml(), '/blog/a')
  const as = { issuer: server!, token_endpoint: `${server}/token`, introspection_endpoint: `${server}/introspect` }
  const [client, auth] = [{ client_id: lab.client.id }, method(lab.client.client_secret)]
  const insecure = { [oauth.allowInsecureRequests]: true }

  const response = await oauth.clientCredentialsGrantRequest(as, client, auth, { license, resource }, insecure)
  expect(response.headers.get('cache-control')).toBe('no-store')
  const recognizedTokenTypes = { license() {} }
  const granted = await oauth.processClientCredentialsResponse(as, client, response, { recognizedTokenTypes })
  expect(granted).toMatchObject({ token_type: 'license', expires_in: 900, scope: 'ai-input ai-index' })
  expect(granted.access_token.startsWith(LICENSE_TOKEN_START)).toBe(true)
  expect((await node.crawl('/blog/a', withToken(granted.access_token))).text).toBe(PAGE)

  const options = { ...insecure, additionalParameters: { resource: `${SITE_URL}/blog/a` } }
  const asked = await oauth.introspectionRequest(as, client, auth, granted.access_token, options)
  const seen = await oauth.processIntrospectionResponse(as, client, asked)
  expect(seen).toMatchObject({ active: true, permitted: true, license_id: lab.id })
})

test("a client that can only post a block's first license is not locked out, whatever its own terms", async () => {
  const overridden = await addLab(answers)
  await putOverrides(admin, overridden.id, { allowed_paths: ['/vault/r&d/', '*.pdf'], uses: ['search'] })
  const xml = await licenseXml()
  expect(chooseBlock(xml, '/blog/a').license).toContain('ai-train')

  for (const [{ client }, path] of [
    [lab, '/blog/a'],
    [lab, '/blog'],
    [overridden, '/vault/r&d/a'],
    [overridden, '/blog/a.pdf'],
  ] as const) {
    const token = await obtainToken(xml, path, client.id, client.client_secret)
    expect((await node.crawl(path, withToken(token))).status, path).toBe(200)
    expect(await isValidFor(token, SITE_URL + path, portal.url), path).toBe(true)
    // Posting another plan's terms has bought nothing.
    expect((await node.crawl(path, { ...withToken(token), 'x-intended-use': 'ai-train' })).status).toBe(403)
  }
})

test('a verifier that reads only aud is told no more than the license allows', async () => {
  const token = await lab.token('/*')
  expect(await isValidFor(token, `${SITE_URL}/blog/a`, portal.url)).toBe(true)
  expect(await isValidFor(token, `${SITE_URL}/vault/a`, portal.url)).toBe(false)
  expect(await isValidFor(token, 'http://other.example/blog/a', portal.url)).toBe(false)
})

test('a token stays small enough for a proxy, however many paths its license has', async () => {
  const wide = await addLab({ allowed_paths: Array.from({ length: 300 }, (_, index) => `/section-${index}-of-many/`) })
  const token = await wide.token()
  expect(token.length).toBeLessThan(5000)
  expect((await node.crawl('/section-299-of-many/a', withToken(token))).status).toBe(200)
})

test('a published license is known by its meaning, and only the first of its own block is excused', async () => {
  const { license, resource } = chooseBlock(await licenseXml(), '/blog/a')
  const reordered = license
    .replace(/(<permits[\s\S]*?<\/permits>)([\s\S]*)<\/license>/, '$2\r\n<!-- ours -->$1</license>')
    .replace('<license>', '\uFEFF<?xml version="1.0"?>\n<license xmlns="https://rslstandard.org/rsl">')
    .replace('0.002<', ' 0.0020 <')
    .replaceAll('"', "'")
  expect((await lab.ask({ license: reordered, resource })).status).toBe(200)
  expect((await lab.ask({ license, resource: '/blog/a' })).json()).toMatchObject({ error: 'invalid_license' })
})

test.each([
  permitting('ai-input'),
  permitting(' AI-Index,ai-input '),
  permitting('ai-input', paying('0.0030')),
  permitting('ai-input ai-train', '<prohibits type="usage">ai-train</prohibits>'),
  permitting('ai-input', '<permits type="geo">EU</permits><x:permits type="usage">all</x:permits>'),
  '<rsl:license><rsl:permits type="usage"><![CDATA[ai-input]]></rsl:permits></rsl:license>',
])('terms that the license has are accepted: %s', async (license) => {
  expect((await lab.ask({ license })).json()).toMatchObject({ scope: 'ai-input ai-index' })
})

test.each([
  ['/blog/*', '/blog/*'],
  ['/blog$', '/blog'],
  ['/*.pdf$', '/*.pdf'],
  ['https://QUAY.example./blog/a?page=2#top', '/blog/a'],
  ['http://localhost:8080', '/'],
  ['/blog/café', '/blog/caf%C3%A9'],
  [`${portal.url}/licensed-content/blog/a?site=quay`, '/blog/a'],
])('the resource %s gives a token for %s', async (written, resource) => {
  expect(decodeJwt(await lab.token(written))).toMatchObject({ resource, iss: `${portal.url}/olp/quay` })
})

test.each([
  [{ grant_type: '' }, 'invalid_request', 'grant_type is missing'],
  [{ grant_type: 'password' }, 'unsupported_grant_type', 'Use client_credentials'],
  [{ license: '' }, 'invalid_request', '<license/> for your own'],
  [{ resource: '' }, 'invalid_request', 'resource is missing'],
  [{ license_type: 'text/html' }, 'invalid_request', 'license_type must be'],
  [{ client_secret: 'another' }, 'invalid_request', 'different credentials'],
  [{ resource: '/vault/*' }, 'invalid_resource', "Your paths are '/blog/'"],
  [{ resource: '/blog-archive' }, 'invalid_resource', 'does not cover this path'],
  [{ resource: '/blog/../vault/a' }, 'invalid_resource', 'does not cover this path'],
  [{ resource: 'https://other.example/blog/a' }, 'invalid_resource', 'is not at The Quay'],
  [{ resource: 'https://quay.example@other.example/blog/a' }, 'invalid_resource', 'is not at The Quay'],
  [{ resource: 'blog' }, 'invalid_resource', 'must be a path'],
  [{ resource: `/blog/${'a'.repeat(2048)}` }, 'invalid_resource', 'over 2048'],
  [{ resource: `/blog/${'é'.repeat(1000)}` }, 'invalid_resource', 'over 2048'],
  [{ license: permitting('ai-train') }, 'invalid_license', "use 'ai-train'. It covers: ai-input, ai-index"],
  [{ license: permitting('ai-all') }, 'invalid_license', "use 'ai-all'"],
  [{ license: permitting('ai-everything') }, 'invalid_license', "use 'ai-everything'"],
  [{ license: permitting('ai-input', paying('0.0001')) }, 'invalid_license', 'neither on offer'],
  [{ license: permitting('ai-input', '<payment type="free"/>') }, 'invalid_license', 'neither on offer'],
  [{ license: '<license><permits>' }, 'invalid_license', 'not readable XML'],
  [{ license: '<license/><license/>' }, 'invalid_license', 'not readable XML'],
  [{ license: Buffer.from('<license/>', 'utf16le').toString() }, 'invalid_license', 'UTF-16'],
  [{ license: '<content/>' }, 'invalid_license', 'one <license> element'],
  [{ license: '<!DOCTYPE a [<!ENTITY b "c">]><license>&b;</license>' }, 'invalid_license', 'DOCTYPE'],
  [{ license: `<license>${'<a>'.repeat(5000)}` }, 'invalid_license', 'nested 16 deep'],
  [{ license: `<license>${'a'.repeat(65_536)}</license>` }, 'invalid_license', 'over 65536'],
])('bad request %# is refused with its OAuth error and the cause', async (fields, error, cause) => {
  const answer = await lab.ask(fields)
  expect([answer.status, answer.headers['cache-control']]).toEqual([400, 'no-store'])
  expect(answer.json()).toEqual({ error, error_description: expect.stringContaining(cause) })
})

test('a body may be JSON under any type, and one that cannot be read says why', async () => {
  const postBody = (body: string, type?: string, method = 'POST') =>
    send(portal.port, '/olp/quay/token', { method, body, headers: { ...lab.asClient, 'content-type': type } })
  const draft = JSON.stringify({ ...GRANT, grant_type: 'rsl', license_type: 'application/rsl+xml' })
  for (const type of ['application/json', 'application/x-www-form-urlencoded', undefined]) {
    expect((await postBody(`\uFEFF${draft}\r\n`, type)).status).toBe(200)
  }
  const refusals = await Promise.all([
    postBody(`${new URLSearchParams(GRANT)}&resource=/blog/`),
    postBody(JSON.stringify({ ...GRANT, resource: ['/*'] })),
    postBody(draft.slice(0, -1)),
    postBody('--a--', 'multipart/form-data; boundary=a'),
    postBody('a'.repeat(MAX_BODY_BYTES + 1)),
    postBody('', undefined, 'GET'),
    lab.call('revoke', GRANT),
    lab.ask({}, 'nowhere'),
  ])
  expect(refusals.map((refusal) => `${refusal.status} ${refusal.json().error_description}`)).toEqual([
    '400 Give resource once, as text.',
    '400 Give resource once, as text.',
    '400 The body is not a valid JSON object.',
    "400 Send a URL-encoded form or JSON, not 'multipart/form-data'.",
    '413 The body is over 262144 bytes.',
    '405 Use POST.',
    '404 A license server has /token, /introspect and /key.',
    "404 There is no site 'nowhere' here.",
  ])
})

test('only a live client of an active license gets a token', async () => {
  const [revoked, suspended] = [await addLab(), await addLab()]
  await revokeClient(admin, revoked.client.id)
  await suspendLicense(admin, suspended.id)
  const { id, client_secret } = lab.client

  for (const headers of [
    {},
    basic(id, revoked.client.client_secret),
    basic('cli_\0', client_secret),
    revoked.asClient,
  ]) {
    const answer = await post('token', GRANT, headers)
    expect([answer.status, answer.json().error]).toEqual([401, 'invalid_client'])
    expect(answer.headers['www-authenticate']).toBe('Basic realm="olp"')
  }
  const answer = await suspended.ask()
  expect([answer.status, answer.json().error]).toEqual([403, 'unauthorized_client'])
  expect(answer.text).toContain('is suspended')
})

test('wrong secrets from one address are slowed, and a right one from there is not', async () => {
  const from = { 'x-forwarded-for': '192.0.2.9' }
  const { attempts } = LIMITS.wrong_client_by_address
  const guess = () => post('token', GRANT, { ...from, ...basic(lab.client.id, 'wrong') })
  expect(tally(await times(attempts, guess))).toEqual({ 401: attempts })
  const slowed = await guess()
  expect([slowed.status, slowed.json().error]).toEqual([429, 'invalid_client'])
  expect(Number(slowed.headers['retry-after'])).toBeGreaterThan(0)
  expect((await post('token', GRANT, { ...from, ...lab.asClient })).status).toBe(200)
})

test('a portal on HTTPS takes no credentials over HTTP', async () => {
  portal.serve({ ...services, config: { ...services.config, portalUrl: 'https://portal.example' } }, portalNode.gate)
  expect((await lab.ask()).text).toContain('over HTTPS only')
  expect((await post('token', GRANT, { ...lab.asClient, 'x-forwarded-proto': 'https' })).status).toBe(200)
})

test.runIf(LANGUAGES.includes('curl'))('the snippet shown with a secret works as pasted, or says why not', async () => {
  const terms = { allowed_paths: ['/blog/'], forbidden_paths: [] }
  const run = (client: typeof lab.client) => runSnippet('curl', tokenSnippet(portal.url, 'quay', terms, client), '')
  expect(await run(lab.client)).toContain(PAGE)
  expect(await run({ ...lab.client, client_secret: 'wrong' })).toContain('invalid_client')
})
