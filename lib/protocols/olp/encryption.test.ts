import { randomBytes } from 'node:crypto'
import { readFileSync } from 'node:fs'
import { buffer } from 'node:stream/consumers'
import { brotliCompressSync, gzipSync } from 'node:zlib'
import { beforeEach, expect, test } from 'vitest'
import { revokeKey } from '@/lib/licensing/key-changes'
import { suspendLicense } from '@/lib/licensing/license-status'
import { putSiteProtocols } from '@/lib/licensing/protocol-settings'
import { putSite } from '@/lib/licensing/sites'
import { PAGE } from '@/test/gate/origin'
import { putQuay } from '@/test/gate/publisher'
import { type Reply, send } from '@/test/http'
import { useOlpInstall, withToken } from '@/test/olp/install'
import { runSnippet } from '@/test/snippet-runners'
import { rotateContentKeys } from './content-key-rotation'

const { admin, origin, node, portal, post, addLab } = await useOlpInstall()
const WIDE = { allowed_paths: ['/'], forbidden_paths: ['/blog/drafts/'] }
const lab = await addLab(WIDE)
const token = await lab.token()

const mark = (encrypted_for: string, encrypted_paths = ['/blog/'], site = 'quay') =>
  putSiteProtocols(admin, site, { encrypted_paths, encrypted_for })
beforeEach(() => mark('licensees').then(() => {}))

const atPortal = (path: string, headers: object = lab.auth, method = 'GET') =>
  send(portal.port, `/licensed-content${path}`, { method, headers: { ...headers } })
const askKey = (resource: string, more: Record<string, string> = {}) => lab.call('key', { token, resource, ...more })
const jwkOf = async (asking: Promise<Reply>) => (await asking).json<{ key: JsonWebKey & { kid: string } }>().key
const errorOf = async (asking: Promise<Reply>) => asking.then((reply) => `${reply.status} ${reply.json().error}`)

async function decrypt(bytes: Buffer, jwk: JsonWebKey) {
  const key = await crypto.subtle.importKey('jwk', jwk, 'AES-GCM', false, ['decrypt'])
  const whole = new Uint8Array(bytes)
  return Buffer.from(await crypto.subtle.decrypt({ name: 'AES-GCM', iv: whole.slice(0, 12) }, key, whole.slice(12)))
}
const plainOf = async (reply: Reply, path: string) => String(await decrypt(reply.bytes, await jwkOf(askKey(path))))

test('a licensee gets ciphertext by any door and host, never the same twice, and pays for the bytes sent', async () => {
  const own = await addLab()
  const credentials = [own.auth, withToken(await own.token())]
  const replies = await Promise.all(
    credentials.flatMap((sent) => [node.crawl('/blog/a', sent), atPortal('/blog/a', sent)]),
  )
  const key = await jwkOf(askKey('http://quay.example/blog/a'))

  expect(key).toEqual({ kty: 'oct', alg: 'A256GCM', kid: expect.stringMatching(/^v1-/), k: expect.any(String) })
  for (const { bytes, headers } of replies) {
    expect(String(await decrypt(bytes, key))).toBe(PAGE)
    expect(headers).toMatchObject({
      'content-type': 'application/octet-stream',
      'x-wayleave-content-type': 'text/html',
      'x-wayleave-encryption': 'A256GCM',
      'x-wayleave-key-id': key.kid,
      'x-wayleave-key-url': `${portal.url}/olp/quay/key`,
    })
  }
  expect(new Set(replies.map(({ bytes }) => bytes.toString('hex', 0, 12))).size).toBe(4)
  expect(await own.billedAfter(4)).toEqual({ requests: 4, bytes: 4 * (PAGE.length + 28) })
  expect([(await node.read('/blog/a')).text, (await node.crawl('/news/a', lab.auth)).text]).toEqual([PAGE, PAGE])
})

test("the manual's snippet decrypts a page with an API key, at either host", async () => {
  const [, snippet] = /```js\n([\s\S]*?)```/.exec(readFileSync('docs/license-tokens.md', 'utf8'))!
  for (const url of [`http://127.0.0.1:${node.port}/blog/é`, `${portal.url}/licensed-content/blog/a?site=quay`]) {
    const code = snippet!.replace('https://harbour.example/reports/tides', url)
    expect(await runSnippet('Node', code, lab.key.secret)).toBe(PAGE)
  }
})

test('no plaintext escapes by Range, HEAD, a validator, compression or an error status', async () => {
  const ranged = origin.serve(({ headers }, response) => {
    const own = { etag: '"of-the-plaintext"', 'accept-ranges': 'bytes', 'content-type': 'text/html' }
    if (headers['if-none-match']) return response.writeHead(304, own).end()
    if (headers.range) return response.writeHead(206, own).end(PAGE.slice(0, 50))
    return response.writeHead(200, { ...own, 'content-length': PAGE.length }).end(PAGE)
  })
  const encoded = (encoding: string, body: Buffer) =>
    origin.serve((_, response) => response.writeHead(200, { 'content-encoding': encoding }).end(body))
  const failing = origin.serve((_, response) => response.writeHead(500).end(PAGE))
  const asking = { ...lab.auth, range: 'bytes=0-49', 'accept-encoding': 'gzip, br' }

  for (const path of [ranged, encoded('gzip', gzipSync(PAGE)), encoded('br', brotliCompressSync(PAGE)), failing]) {
    for (const reply of [await node.crawl(path, asking), await atPortal(path, asking)]) {
      expect(await plainOf(reply, path)).toBe(PAGE)
      expect(['etag', 'accept-ranges', 'content-encoding'].filter((name) => name in reply.headers)).toEqual([])
    }
  }
  const head = await node.read(ranged, { method: 'HEAD', headers: lab.auth })
  expect([head.headers['content-length'], head.headers.etag]).toEqual([String(PAGE.length + 28), undefined])
  const { status, headers } = await node.crawl(ranged, { ...lab.auth, 'if-none-match': '*' })
  expect([status, headers.etag, headers['content-type']]).toEqual([304, undefined, undefined])
  expect((await node.crawl(encoded('zstd', Buffer.from(PAGE)), lab.auth)).code).toBe('origin_unavailable')
})

test('Markdown is encrypted after it is made', async () => {
  const reply = await node.crawl('/blog/a', { ...lab.auth, accept: 'text/markdown' })
  expect(reply.headers['x-wayleave-content-type']).toContain('text/markdown')
  expect(await plainOf(reply, '/blog/a')).toMatch(/^---\n[\s\S]*High water at noon/)
})

test('with everyone, browsers get ciphertext under every spelling, but for free paths and a site that is off', async () => {
  await mark('everyone')
  const spellings = [
    '/BLOG/a',
    '/%62log/a',
    '//blog/a',
    '/news/../blog/a',
    '/blog;x/a',
    '/blog./a',
    '/blog%2Fa',
    '/blog',
  ]
  for (const path of [...spellings, '/.well-known/../blog/a']) {
    expect(await plainOf(await node.read(path), path), path).toBe(PAGE)
  }
  expect((await node.read(`/blog/${'a'.repeat(9000)}`)).code).toBe('invalid_request')
  await mark('everyone', ['/'])
  expect((await node.read('/sitemap.xml')).text).toBe(PAGE)
  expect(await errorOf(askKey('/sitemap.xml'))).toBe('400 invalid_request')

  await putQuay(admin, origin.url, { mode: 'off' })
  expect((await node.read('/blog/a')).text).toBe(PAGE)
  expect(await plainOf(await node.crawl('/blog/a', lab.auth), '/blog/a')).toBe(PAGE)
  await putQuay(admin, origin.url)
})

test('ciphertext flows before the origin has finished, and one that is broken off is not billed', async () => {
  const own = await addLab()
  const [first, rest] = [randomBytes(1000), randomBytes(3_000_000)]
  const [whole, broken, silent] = [origin.hold(), origin.hold(), origin.hold()].map(({ path, response }) => ({
    path,
    response,
    arriving: node.open(path, { headers: own.auth }),
  }))
  for (const { response } of [whole!, broken!]) (await response).write(first)

  const body = await whole!.arriving
  ;(await whole!.response).end(rest)
  const plain = await decrypt(await buffer(body), await jwkOf(askKey(whole!.path)))
  expect(plain.equals(Buffer.concat([first, rest]))).toBe(true)
  const reading = buffer(await broken!.arriving)
  ;(await broken!.response).destroy()
  await expect(reading).rejects.toThrow('aborted')
  const mute = await silent!.response
  mute.flushHeaders()
  mute.socket!.end()
  expect((await silent!.arriving).resume().statusCode).toBe(502)
  expect((await own.billedAfter(3)).requests).toBe(1)
})

test('a key is given only for a marked page that the token and the license cover', async () => {
  const [narrow, other] = [await lab.token('/blog/a'), await addLab()]
  const byApiKey = (resource: string, headers = other.auth) => post('key', { resource }, headers)
  expect((await askKey('/blog/a', { token: narrow })).status).toBe(200)
  expect(await jwkOf(byApiKey('/blog/a'))).toEqual(await jwkOf(askKey('/blog/a')))

  expect(await errorOf(askKey('/blog/b', { token: narrow }))).toBe('403 insufficient_scope')
  expect(await errorOf(askKey('/blog/drafts/a'))).toBe('403 insufficient_scope')
  expect(await errorOf(byApiKey('/blog/drafts/a', lab.auth))).toBe('403 insufficient_scope')
  expect(await errorOf(askKey('/news/a'))).toBe('400 invalid_request')
  expect(await errorOf(askKey('/blog/a', { token: await other.token() }))).toBe('401 invalid_token')
  expect(await errorOf(post('key', { token, resource: '/blog/a' }))).toBe('401 invalid_client')
  await suspendLicense(admin, other.id)
  expect(await errorOf(byApiKey('/blog/a'))).toBe('403 insufficient_scope')
  await revokeKey(admin, other.key.id)
  expect(await errorOf(byApiKey('/blog/a'))).toBe('401 invalid_client')
})

test("an excerpt's key does not open the whole page, which a browser can fetch", async () => {
  await mark('everyone')
  const skimmer = await addLab({ allowed_paths: ['/news/'], delivery: { excerpt_paths: ['/blog/'], excerpt_words: 4 } })
  const [excerpt, page] = [await node.crawl('/blog/a', skimmer.auth), await node.read('/blog/a')]
  const key = await jwkOf(post('key', { resource: '/blog/a' }, skimmer.auth))
  expect(String(await decrypt(excerpt.bytes, key))).toContain('High water')
  await expect(decrypt(page.bytes, key)).rejects.toThrow('operation failed')
  const kid = String(page.headers['x-wayleave-key-id'])
  expect(await errorOf(post('key', { resource: '/blog/a', kid }, skimmer.auth))).toBe('403 insufficient_scope')
})

test('a key opens no other path or site, and nothing sent after a rotation', async () => {
  await putSite(admin, 'pier', { name: 'Pier', hosts: ['pier.example'], origin: origin.url, mode: 'enforce' })
  await mark('licensees', ['/blog/'], 'pier')
  const key = await jwkOf(askKey('/blog/a'))
  const opens = async (path: string, headers = {}) =>
    decrypt((await node.crawl(path, { ...lab.auth, ...headers })).bytes, key).then(Boolean, () => false)
  expect([await opens('/blog/a?page=2'), await opens('/blog/%61')]).toEqual([true, true])
  expect([await opens('/blog/b'), await opens('/blog/a/b'), await opens('/blog/A')]).toEqual([false, false, false])
  expect(await opens('/blog/a', { host: 'pier.example' })).toBe(false)
  expect(await errorOf(askKey('/blog/b', { kid: key.kid }))).toBe('403 insufficient_scope')

  expect((await rotateContentKeys(admin, 'quay')).version).toBe(2)
  expect(await opens('/blog/a')).toBe(false)
  expect(await plainOf(await node.crawl('/blog/a', lab.auth), '/blog/a')).toBe(PAGE)
  expect(await jwkOf(askKey('/blog/a', { kid: key.kid }))).toEqual(key)
})
