import { decodeProtectedHeader } from 'jose'
import { expect, onTestFinished, test } from 'vitest'
import { readTrustedKeys } from '@/lib/evidence/verify/trusted-keys'
import { DAY_MS, MINUTE_MS } from '@/lib/platform/clock'
import type { Context } from '@/lib/platform/context'
import { tally, times } from '@/test/gate/client'
import { send } from '@/test/http'
import { useOlpInstall, withToken } from '@/test/olp/install'
import { outcomesOf } from '@/test/people'
import { credentialOf } from '../credential'
import { verifyToken } from '../token'
import { listTokenKeys, markTokenKeyCompromised, rotateTokenKey } from './keys'
import { loadSigner } from './signer'

const { admin, services, node, portal, addLab } = await useOlpInstall()
const lab = await addLab()

const keyIdOf = (token: string) => decodeProtectedHeader(token).kid!
const statusWith = async (token: string) => (await node.crawl('/blog/a', withToken(token))).status
const published = async (path = '/.well-known/jwks.json/platform') =>
  (await send(portal.port, path)).json<{ keys: Record<string, string>[] }>()
const publishedIds = async () => (await published()).keys.map(({ kid }) => kid)
const statusOf = async (id: string) => (await listTokenKeys(admin, { search: id })).data[0]?.status

test('portals that all need the first key at once make one, and the gate takes each token at once', async () => {
  const replies = await times(8, async () => node.crawl('/blog/a', withToken(await lab.token())))
  expect(tally(replies)).toEqual({ 200: 8 })
  expect(await admin.db.tokenKey.count()).toBe(1)
})

test('no token is handed out while a gate may lack its key, even one that another portal made', async () => {
  const { id } = await rotateTokenKey(admin)
  await admin.db.tokenKey.update({ where: { id }, data: { announcedAt: null } })
  await admin.pool.query(`INSERT INTO gate_nodes (id, host, revision, seen_at) VALUES ('slow', 'gateway', 0, now())`)
  const asking = lab.token()
  const revision = node.gate.directory.revision
  await expect.poll(() => node.gate.directory.revision).toBeGreaterThan(revision)
  expect(await Promise.race([asking, lab.call('introspect', { token: 'a' }).then(() => 'waiting')])).toBe('waiting')
  await admin.pool.query(`DELETE FROM gate_nodes WHERE id = 'slow'`)
  expect(keyIdOf(await asking)).toBe(id)
})

test('both key files hold the public half only, and the statement verifier still reads the shared one', async () => {
  const [kid, shared] = [keyIdOf(await lab.token()), await published('/.well-known/jwks.json')]
  const text = expect.any(String)
  const jwk = { kty: 'EC', crv: 'P-256', x: text, y: text, kid, use: 'sig', alg: 'ES256' }
  expect((await published()).keys[0]).toEqual(jwk)
  expect(shared.keys).toContainEqual(jwk)
  expect([...(await readTrustedKeys(JSON.stringify(shared))).byId.keys()]).toEqual([shared.keys[0]!.kid])
  expect((await admin.db.tokenKey.findUniqueOrThrow({ where: { id: kid } })).privateKey).not.toContain('PRIVATE')
})

test("after a rotation the old key's tokens live out their time, and then it is withdrawn", async () => {
  const old = await lab.token()
  const { id } = await rotateTokenKey(admin)
  expect(keyIdOf(await lab.token())).toBe(id)
  services.clock.advance(14 * MINUTE_MS)
  expect([await statusWith(old), await statusOf(keyIdOf(old))]).toEqual([200, 'retiring'])
  expect(await publishedIds()).toContain(keyIdOf(old))
  services.clock.advance(7 * MINUTE_MS)
  expect([await statusWith(old), await statusOf(keyIdOf(old))]).toEqual([401, 'retired'])
  expect(await publishedIds()).toEqual([id])
  expect(await admin.db.tokenKey.count({ where: { privateKey: { not: null } } })).toBe(1)
})

test.each(['current', 'retiring'])('a compromised %s key stops even tokens that are cached', async (status) => {
  const token = await lab.token()
  expect(await statusWith(token)).toBe(200)
  if (status === 'retiring') await rotateTokenKey(admin)
  expect((await markTokenKeyCompromised(admin, keyIdOf(token))).status).toBe('compromised')
  // Also on a gate whose clock is behind.
  services.clock.advance(-MINUTE_MS)
  onTestFinished(() => services.clock.advance(MINUTE_MS))

  expect((await node.crawl('/blog/a', withToken(token))).message).toContain('has been withdrawn')
  expect((await lab.call('introspect', { token })).json()).toEqual({ active: false })
  expect(await publishedIds()).not.toContain(keyIdOf(token))
  expect(await statusWith(await lab.token())).toBe(200)
  await expect(markTokenKeyCompromised(admin, keyIdOf(token))).rejects.toMatchObject({ code: 'conflict' })
})

test('a token that was read before its key was withdrawn is refused when the gate decides again', async () => {
  const token = await lab.token()
  const place = { site: node.gate.directory.siteForSlug('quay')!, path: '/blog/a' }
  const credential = credentialOf(node.gate, await verifyToken(node.gate.directory.tokenKeys, token), place)
  expect(credential.flaw).toBeNull()
  await markTokenKeyCompromised(admin, keyIdOf(token))
  expect(credential.flaw?.code).toBe('invalid_token')
})

test('a gate that has lost Postgres does not call a key that it has not heard of forged', () => {
  const place = { site: node.gate.directory.siteForSlug('quay')!, path: '/blog/a' }
  const flawIf = (isCurrent: boolean) =>
    credentialOf({ ...node.gate, follower: { isCurrent } }, 'unknown_key', place).flaw
  expect([flawIf(true)?.code, flawIf(false)?.code]).toEqual(['invalid_token', 'unavailable'])
})

test('a key is replaced by itself after 30 days, and forgotten 90 days after that', async () => {
  const first = keyIdOf(await lab.token())
  services.clock.advance(29 * DAY_MS)
  expect(keyIdOf(await lab.token())).toBe(first)
  services.clock.advance(2 * DAY_MS)
  const token = await lab.token()
  expect([await statusWith(token), await statusOf(first)]).toEqual([200, 'retiring'])
  services.clock.advance(91 * DAY_MS)
  expect(await statusOf(first)).toBeUndefined()
})

test("a new SECRET_KEY gets a new key, but a portal with a stale one leaves the install's key alone", async () => {
  const before = keyIdOf(await lab.token())
  const config = { ...services.config, secretKey: 'another secret key, long enough to pass' }
  await admin.db.secretKeyCheck.create({ data: { id: 1, digest: 'of another key' } })
  await expect(loadSigner({ ...services, config })).rejects.toThrow('SECRET_KEY')
  await admin.db.secretKeyCheck.deleteMany()
  expect(await statusOf(before)).toBe('current')
  expect((await loadSigner({ ...services, config })).key.id).not.toBe(before)
})

test('viewers may list the keys, and only admins change them', async () => {
  const viewer: Context = {
    ...admin,
    caller: { kind: 'token', id: 't', name: 't', staffRole: 'viewer', address: null },
  }
  const { data } = await listTokenKeys(viewer, { status: 'current' })
  const changes = [rotateTokenKey(viewer), markTokenKeyCompromised(viewer, data[0]!.id)]
  expect(await outcomesOf(changes)).toEqual(['forbidden', 'forbidden'])
  await expect(markTokenKeyCompromised(admin, 'tky_none')).rejects.toMatchObject({ code: 'not_found' })
})
