import { expect, test } from 'vitest'
import { DAY_MS, HOUR_MS } from '@/lib/platform/clock'
import { deriveKey } from '@/lib/platform/secrets'
import { newMarket } from '@/test/market'
import { listProfileKeys, markProfileKeyCompromised, pruneProfileKeys, rotateProfileKey } from './keys'
import { publishedProfileKeys } from './published'
import { loadSigner } from './succession'

async function newKeys() {
  const market = await newMarket()
  const { system } = market
  return {
    ...market,
    signer: async () => (await loadSigner(system)).keyId,
    published: async () => (await publishedProfileKeys(system)).map(({ kid }) => kid),
    /** Newest first. Each must also be found by its status. */
    async statuses() {
      const { data } = await listProfileKeys(system)
      for (const { id, status } of data) {
        expect((await listProfileKeys(system, { status, search: id })).total).toBe(1)
      }
      return data.map(({ status }) => status)
    },
  }
}

test('nodes that need the first key at once make one, encrypted, and publish only its public half', async () => {
  const { system, signer } = await newKeys()
  const [kid, ...others] = await Promise.all([signer(), signer(), signer()])
  expect(others).toEqual([kid, kid])
  const point = { kty: 'EC', crv: 'P-256', x: expect.any(String), y: expect.any(String) }
  expect(await publishedProfileKeys(system)).toEqual([{ kid, ...point, alg: 'ES256', use: 'sig' }])
  expect((await system.db.profileKey.findFirstOrThrow()).privateKey).not.toContain('PRIVATE KEY')
})

test('a new key is published an hour before it signs, and the old one for seven days after', async () => {
  const { system, admin, viewer, advance, signer, published, statuses } = await newKeys()
  const old = await signer()
  await expect(rotateProfileKey(viewer)).rejects.toMatchObject({ code: 'forbidden' })
  const { id: next } = await rotateProfileKey(admin)
  await expect(rotateProfileKey(admin)).rejects.toMatchObject({ code: 'conflict' })
  advance(HOUR_MS - 1)
  expect([await signer(), await published(), await statuses()]).toEqual([old, [next, old], ['upcoming', 'current']])
  advance(1)
  expect(await signer()).toBe(next)

  advance(7 * DAY_MS - 1)
  await pruneProfileKeys(system)
  expect([await published(), await statuses()]).toEqual([
    [next, old],
    ['current', 'retiring'],
  ])
  expect(await system.db.profileKey.findUnique({ where: { id: old } })).toMatchObject({ privateKey: null })
  advance(1)
  expect([await published(), await statuses()]).toEqual([[next], ['current', 'retired']])
  advance(90 * DAY_MS)
  await pruneProfileKeys(system)
  expect(await statuses()).toEqual(['current'])
})

test('a compromised key leaves the profile at once, and one key always signs', async () => {
  const { admin, viewer, advance, signer, published } = await newKeys()
  const first = await signer()
  await expect(markProfileKeyCompromised(viewer, first)).rejects.toMatchObject({ code: 'forbidden' })
  await expect(markProfileKeyCompromised(admin, 'uky_none')).rejects.toMatchObject({ code: 'not_found' })
  await markProfileKeyCompromised(admin, (await rotateProfileKey(admin)).id)
  advance(2 * HOUR_MS)
  expect([await signer(), await published()]).toEqual([first, [first]])

  const { id: next } = await rotateProfileKey(admin)
  await markProfileKeyCompromised(admin, first)
  expect([await signer(), await published()]).toEqual([next, [next]])
  await expect(markProfileKeyCompromised(admin, first)).rejects.toMatchObject({ code: 'conflict' })
})

test('a new SECRET_KEY gets a new key, and a node with a stale one replaces none', async () => {
  const { system, signer, published } = await newKeys()
  const old = await signer()
  const renewed = { ...system, config: { ...system.config, secretKey: 'another secret key, long enough to pass' } }
  await system.db.secretKeyCheck.create({
    data: { digest: deriveKey(renewed.config.secretKey, 'key check').toString('hex') },
  })
  const { keyId } = await loadSigner(renewed)
  await expect(signer()).rejects.toMatchObject({ code: 'unavailable' })
  expect(await published()).toEqual([keyId, old])
})
