import { randomUUID } from 'node:crypto'
import { decodeJwt, decodeProtectedHeader, generateKeyPair, SignJWT } from 'jose'
import { expect, onTestFinished, test, vi } from 'vitest'
import { revokeClient } from '@/lib/licensing/clients/changes'
import { getClient } from '@/lib/licensing/clients/clients'
import { changeGate } from '@/lib/licensing/gate-change'
import { resumeLicense, suspendLicense } from '@/lib/licensing/license-status'
import { putSite } from '@/lib/licensing/sites'
import { MINUTE_MS } from '@/lib/platform/clock'
import { LICENSE_TOKEN_START } from '@/lib/platform/secrets'
import { tally, times } from '@/test/gate/client'
import { startNode } from '@/test/gate/node'
import { PAGE } from '@/test/gate/origin'
import { linkTo } from '@/test/gate/store-link'
import { type Reply, send } from '@/test/http'
import { useOlpInstall, withToken } from '@/test/olp/install'

const { admin, services, origin, node, portal, portalNode, addLab, clientOf } = await useOlpInstall()
const pier = { name: 'Pier “9” \\ Żuraw "港"', hosts: ['pier.example'], origin: origin.url, mode: 'enforce' }
await putSite(admin, 'pier', pier)
const lab = await addLab({ allowed_paths: ['/blog/', '/blog-archive/', '/news/'], forbidden_paths: ['/blog/drafts/'] })

const CHALLENGE = /^License error="(\w+)"(?:, error_description="[ !#-[\]-~]*")?(?:$|, Bearer )/
const verdictOf = ({ status, code, headers }: Reply) =>
  [status, code, CHALLENGE.exec(headers['www-authenticate'] ?? '')?.[1]].filter(Boolean).join(' ')

/** The gateway's verdict, which the portal's host must share. */
async function verdictAt(path: string, headers: Record<string, string>, site = 'quay') {
  const [atGateway, atPortal] = await Promise.all([
    node.crawl(path, { host: `${site}.example`, ...headers }),
    send(portal.port, `/licensed-content${path}?site=${site}`, { headers }),
  ])
  expect(verdictOf(atPortal), path).toBe(verdictOf(atGateway))
  return verdictOf(atGateway)
}

const INVALID = '401 invalid_token invalid_token'
const OUTSIDE = '403 not_licensed insufficient_scope'

test("a client's secret or an API key that is sent to the site by HTTP Basic does not reach the origin", async () => {
  async function relayed(pair: string) {
    const authorization = `Basic ${btoa(pair)}`
    await node.read('/blog/a', { headers: { authorization } })
    return origin.last().headers.authorization === authorization
  }
  const hex = 'a'.repeat(64)
  for (const pair of [`cli_1:wlc_${hex}`, `cli%5F1:wlc%5F${hex}`, `lic_${hex}:`])
    expect(await relayed(pair)).toBe(false)
  expect(await relayed(`reader:${hex}`)).toBe(true)
})

test('a token counts under License in any letter case and under Bearer, and the origin never sees it', async () => {
  const token = await lab.token()
  for (const scheme of ['License ', 'license  ', 'LICENSE\t', 'Bearer ', 'bearer ']) {
    expect(await verdictAt('/blog/a', { authorization: scheme + token })).toBe('200')
    expect(origin.last().headers.authorization).toBeUndefined()
  }
  const elsewhere = { ...withToken(token), cookie: `t=${token}`, 'user-agent': `bot ${token}` }
  await node.crawl(`/blog/leak/${token}?t=${token}`, elsewhere)
  expect(origin.last().rawHeaders.join() + origin.last().url!.split('?')[1]).not.toContain(LICENSE_TOKEN_START)
  await node.crawl('/security.txt', withToken(token))
  expect(origin.last().headers.authorization).toBeUndefined()

  await lab.billedAfter(11)
  const events = await lab.events()
  expect(new Set(events.map(({ keyId }) => keyId))).toEqual(new Set([lab.client.id]))
  expect(events.flatMap(Object.values).join()).not.toContain(LICENSE_TOKEN_START)
  expect((await getClient(admin, lab.client.id)).last_used_at).not.toBeNull()
})

test("any other Bearer value is the site's own", async () => {
  const authorization = 'Bearer eyJhbGciOiJIUzI1NiJ9.e30.c2lnbmF0dXJl'
  expect((await node.read('/account', { headers: { authorization } })).text).toBe(PAGE)
  expect(origin.last().headers.authorization).toBe(authorization)
  expect(await verdictAt('/blog/a', { authorization })).toBe('401 license_required invalid_request')
})

test('a missing, damaged or forged token gets 401 and the right challenge', async () => {
  const token = await lab.token('/news/*')
  const [header, , signature] = token.split('.')
  const encode = (part: object) => Buffer.from(JSON.stringify(part)).toString('base64url')
  const [claims, ours] = [{ ...decodeJwt(token), resource: '/' }, decodeProtectedHeader(token)]
  const { privateKey } = await generateKeyPair('ES256')
  const forged = [
    'junk',
    lab.key.secret,
    token.slice(0, -4),
    `${token} ${token}`,
    `${LICENSE_TOKEN_START}.a.b`,
    `${header}.${encode(claims)}.${signature}`,
    `${encode({ ...ours, alg: 'none' })}.${encode(claims)}.`,
    await new SignJWT(claims).setProtectedHeader({ ...ours, alg: 'ES256' }).sign(privateKey),
    await new SignJWT(claims).setProtectedHeader({ ...ours, alg: 'ES256', kid: 'tky_other' }).sign(privateKey),
    await new SignJWT(claims).setProtectedHeader({ ...ours, alg: 'HS256' }).sign(Buffer.from(randomUUID())),
  ]
  for (const bad of forged) expect(await verdictAt('/blog/a', withToken(bad)), bad).toBe(INVALID)
  expect(await verdictAt('/blog/a', { authorization: 'License' })).toBe('401 license_required invalid_request')
  expect(await verdictAt('/blog/a', {})).toBe('401 license_required invalid_request')
})

test('an audience ends on a segment boundary under every reading, and introspection agrees with the gate', async () => {
  const token = await lab.token('/blog')
  const inside = ['/blog', '/blog/', '/blog/a', '/%62log/a', '/blog/a;v=1', '/blog/caf%C3%A9']
  const climbing = [
    '/blog/../news/a',
    '/blog/%2e%2e/news/a',
    '/blog/..%2Fnews/a',
    '/blog/..;/news/a',
    '/blog\\..\\news',
  ]
  for (const path of [...inside, ...climbing, '/blog-archive/a', '/news/a', '/Blog/a', '/blog/drafts/a']) {
    expect(await verdictAt(path, withToken(token)), path).toBe(inside.includes(path) ? '200' : OUTSIDE)
    const { permitted, reason } = (
      await lab.call('introspect', { token, resource: `http://quay.example${path}` })
    ).json()
    expect([permitted, reason], path).toEqual([
      inside.includes(path),
      (await node.crawl(path, withToken(token))).message,
    ])
  }
  expect(await verdictAt('/blog/a;v=1', withToken(await lab.token('/blog/a;v=1')))).toBe('200')
})

test('a token for one site opens no other, and a name in the challenge cannot break the header', async () => {
  const token = await lab.token()
  expect(await verdictAt('/blog/a', withToken(token), 'pier')).toBe(OUTSIDE)
  const { headers } = await node.crawl('/blog/a', { host: 'pier.example', ...withToken(token) })
  expect(headers['www-authenticate']).toContain("than Pier '9' ? Zuraw '?'.")
  const seen = await lab.call('introspect', { token, resource: '/blog/a' }, 'pier')
  expect(seen.json()).toMatchObject({ active: true, permitted: false })
  expect(await verdictAt('/blog/a', withToken(await lab.token('/*', 'pier')), 'pier')).toBe('200')

  const quayOnly = await addLab({ sites: ['quay'] })
  expect((await quayOnly.ask({}, 'pier')).text).toMatch(/invalid_resource.*does not cover the site/)
})

test("a client introspects its own license's tokens, and learns nothing of others", async () => {
  const [token, sibling, stranger] = [await lab.token(), await clientOf(lab.id), await addLab()]
  const seen = (await sibling.call('introspect', { token })).json()
  expect(seen).toMatchObject({ active: true, token_type: 'License', client_id: lab.client.id, scope: 'ai-all' })
  expect(seen).not.toHaveProperty('permitted')
  expect((await sibling.ask({ license: String(seen.license) })).status).toBe(200)
  expect((await stranger.call('introspect', { token })).json()).toEqual({ active: false })
  expect((await lab.call('introspect', { token: 'junk' })).json()).toEqual({ active: false })
  expect((await lab.call('introspect', {})).json().error).toBe('invalid_request')
})

test('a signature is checked once for each process, and a cached token still expires', async () => {
  const token = await lab.token()
  const checks = vi.spyOn(crypto.subtle, 'verify')
  onTestFinished(() => checks.mockRestore())
  const burst = () => times(10, () => node.crawl('/blog/a', withToken(token)))
  expect(tally([...(await burst()), ...(await burst())])).toEqual({ 200: 20 })
  expect(checks).toHaveBeenCalledTimes(1)

  services.clock.advance(15 * MINUTE_MS)
  onTestFinished(() => services.clock.advance(-15 * MINUTE_MS))
  expect(await verdictAt('/blog/a', withToken(token))).toBe(INVALID)
  expect(checks).toHaveBeenCalledTimes(2)
  expect((await lab.call('introspect', { token })).json()).toEqual({ active: false })
})

test('suspension, an overdue invoice and revocation each hold on the next request on every node', async () => {
  const own = await addLab()
  const [token, sibling] = [await own.token('/blog/*'), await clientOf(own.id)]
  const seen = async () => (await sibling.call('introspect', { token, resource: '/blog/a' })).json()
  const setUnpaid = (unpaidFrom: Date | null) =>
    changeGate(admin, async (step) => {
      step.touchLicense(own.id)
      await step.tx.license.update({ where: { id: own.id }, data: { unpaidFrom } })
    })
  expect(await verdictAt('/blog/a', withToken(token))).toBe('200')

  await suspendLicense(admin, own.id)
  expect(await verdictAt('/blog/a', withToken(token))).toBe('403 license_inactive insufficient_scope')
  expect(await seen()).toEqual({ active: false })
  await resumeLicense(admin, own.id)

  await setUnpaid(new Date(0))
  for (const credential of [withToken(token), own.auth]) {
    expect(await verdictAt('/blog/a', credential)).toBe('402 payment_required insufficient_scope')
  }
  expect(await seen()).toMatchObject({ active: true, permitted: false })
  await setUnpaid(null)

  await revokeClient(admin, own.client.id)
  for (const path of ['/blog/a', '/outside']) expect(await verdictAt(path, withToken(token))).toBe(INVALID)
  expect(await seen()).toEqual({ active: false })
  expect(await verdictAt('/blog/a', withToken(await sibling.token()))).toBe('200')
})

test("tokens and keys draw on their license's one quota", async () => {
  const own = await addLab({ quota: { requests: 3, on_exceed: 'block' } })
  const credentials = [own.auth, withToken(await own.token()), withToken(await own.token())]
  const replies = await times(9, (index) => (index % 2 ? node : portalNode).crawl('/blog/a', credentials[index % 3]))
  expect(tally(replies)).toEqual({ 200: 3, '429 quota_exceeded': 6 })
  expect((await own.billedAfter(9)).requests).toBe(3)
})

test('a gate that has not loaded the keys answers 503, so that no crawler throws its token away', async () => {
  const token = await lab.token()
  const first = await startNode(services)
  await first.stop()
  const postgres = await linkTo(services.config.databaseUrl)
  postgres.cut()
  const blind = await startNode(services, { databaseUrl: postgres.url, dataDir: first.dataDir })
  onTestFinished(() => blind.stop().then(() => postgres.close()))

  expect(verdictOf(await blind.crawl('/blog/a', withToken(token)))).toBe('503 unavailable server_error')
  portal.serve(services, blind.gate)
  const answer = await lab.ask()
  expect([answer.status, answer.json().error, answer.headers['retry-after']]).toEqual([503, 'server_error', '5'])
})
