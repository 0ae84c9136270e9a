import { createHash } from 'node:crypto'
import { expect, test } from 'vitest'
import { DAY_MS, HOUR_MS } from '@/lib/platform/clock'
import { newMarket, SITE } from '@/test/market'
import { createKey, MAX_ACTIVE_KEYS, MAX_NEW_KEYS_A_DAY, revokeKey, rotateKey } from './key-changes'
import { warnOfExpiringKeys } from './key-expiry'
import { getKey, listKeys } from './keys'
import { endLicense } from './license-status'
import { putSite } from './sites'

test('a key is shown once, stored as SHA-256, and lasts 12 months unless told otherwise', async () => {
  const { licensedLab, dump } = await newMarket()
  const { member, license } = await licensedLab()
  const { secret, ...key } = await createKey(member, license.id, { name: 'Crawler' })

  expect(secret).toMatch(/^lic_[0-9a-f]{64}$/)
  expect(key).toMatchObject({
    prefix: secret.slice(0, 12),
    created_at: '2030-01-31T12:00:00.000Z',
    expires_at: '2031-01-31T12:00:00.000Z',
  })
  expect((await listKeys(member, { search: secret })).data).toEqual([key])
  expect(await dump()).toContain(createHash('sha256').update(secret).digest('hex'))
  expect(await dump()).not.toContain(secret.slice(12))
  expect((await createKey(member, license.id, { name: 'Lasting', expires_at: null })).expires_at).toBeNull()
})

test('a key can be narrowed, but only within its license', async () => {
  const { admin, licensedLab } = await newMarket()
  for (const slug of ['ours', 'other']) await putSite(admin, slug, { ...SITE, hosts: [`${slug}.example`] })
  const { owner, license } = await licensedLab({ sites: ['ours'] })
  const make = (fields: object) => createKey(owner, license.id, { name: 'Crawler', ...fields })

  expect(await make({ site: 'ours', address_ranges: ['192.0.2.7/24', ' 2001:DB8::1 ', '192.0.2.0/24'] })).toMatchObject(
    {
      site: 'ours',
      address_ranges: ['192.0.2.0/24', '2001:db8::1/128'],
    },
  )
  await expect(make({ site: 'other' })).rejects.toMatchObject({ fields: { site: expect.any(String) } })
  await expect(make({ address_ranges: ['192.0.2.0/33'] })).rejects.toThrow('address_ranges.0')
  await expect(make({ expires_at: '2030-01-31T12:00:00Z' })).rejects.toThrow('in the future')
  await endLicense(admin, license.id)
  await expect(make({})).rejects.toMatchObject({ code: 'conflict' })
})

test('rotation keeps the narrowing, and the old key lasts for the overlap but never longer than it would have', async () => {
  const { licensedLab, advance } = await newMarket()
  const { owner, license } = await licensedLab()
  const old = await createKey(owner, license.id, { name: 'Crawler', address_ranges: ['192.0.2.0/24'] })
  const fresh = await rotateKey(owner, old.id, { overlap_hours: 2, expires_at: '2030-02-01T00:00:00Z' })
  expect(fresh).toMatchObject({ name: 'Crawler', address_ranges: ['192.0.2.0/24'], status: 'active' })

  advance(2 * HOUR_MS - 1)
  expect(await getKey(owner, old.id)).toMatchObject({ status: 'active', replaced_by: fresh.id })
  advance(1)
  expect((await listKeys(owner, { status: 'expired' })).data).toMatchObject([{ id: old.id, status: 'expired' }])

  const third = await rotateKey(owner, fresh.id, { overlap_hours: 720 })
  expect((await getKey(owner, fresh.id)).expires_at).toBe(fresh.expires_at)
  await rotateKey(owner, third.id, { overlap_hours: 0 })
  expect((await getKey(owner, third.id)).status).toBe('revoked')
})

test('two rotations at once make one key', async () => {
  const { licensedLab } = await newMarket()
  const { owner, key } = await licensedLab()
  const results = await Promise.allSettled([rotateKey(owner, key.id), rotateKey(owner, key.id)])
  expect(results.filter(({ status }) => status === 'rejected')).toMatchObject([{ reason: { code: 'conflict' } }])
  expect((await listKeys(owner)).total).toBe(2)
})

test("the publisher's revocation is mailed once, and a revoked key cannot be rotated back to life", async () => {
  const { admin, licensedLab, mails } = await newMarket()
  const { owner, key, email } = await licensedLab()
  const revoked = await revokeKey(admin, key.id)
  expect(await revokeKey(admin, key.id)).toEqual(revoked)
  expect((await mails(email)).filter(({ subject }) => subject.includes('revoked'))).toHaveLength(1)
  await expect(rotateKey(owner, key.id)).rejects.toMatchObject({ code: 'conflict' })
})

test('the limit on keys is exact under concurrency, and a full license can still rotate', async () => {
  const { licensedLab } = await newMarket()
  const { owner, license, key } = await licensedLab()
  const stored = await owner.db.apiKey.findUniqueOrThrow({ where: { id: key.id } })
  const fillers = Array.from({ length: MAX_ACTIVE_KEYS - 3 }, (_, index) => ({
    ...stored,
    id: `key_${index}`,
    secretHash: `${index}`,
  }))
  await owner.db.apiKey.createMany({ data: fillers })

  const results = await Promise.allSettled([1, 2, 3, 4].map(() => createKey(owner, license.id, { name: 'More' })))
  expect(results.filter(({ status }) => status === 'fulfilled')).toHaveLength(2)
  expect((await rotateKey(owner, key.id)).status).toBe('active')
})

test('a loop that makes and revokes keys is stopped for the day, and revoking still works', async () => {
  const { licensedLab, advance } = await newMarket()
  const { owner, license, key } = await licensedLab()
  const stored = await owner.db.apiKey.findUniqueOrThrow({ where: { id: key.id } })
  const revoked = Array.from({ length: MAX_NEW_KEYS_A_DAY - 2 }, (_, index) => ({
    ...stored,
    id: `key_${index}`,
    secretHash: `${index}`,
    revokedAt: stored.createdAt,
  }))
  await owner.db.apiKey.createMany({ data: revoked })
  advance(HOUR_MS)

  await createKey(owner, license.id, { name: 'The last' })
  const refusal = { code: 'rate_limited', retryAfterSeconds: 23 * 3600 }
  await expect(createKey(owner, license.id, { name: 'One more' })).rejects.toMatchObject(refusal)
  await expect(rotateKey(owner, key.id)).rejects.toMatchObject(refusal)
  expect((await revokeKey(owner, key.id)).status).toBe('revoked')
  advance(23 * HOUR_MS)
  expect((await createKey(owner, license.id, { name: 'One more' })).status).toBe('active')
})

test('a lab is warned once of a key that is about to expire, however many workers look', async () => {
  const { system, admin, licensedLab, advance, mails } = await newMarket()
  const [lab, rotated, revoked, ended] = [
    await licensedLab(),
    await licensedLab(),
    await licensedLab(),
    await licensedLab(),
  ]
  await revokeKey(admin, revoked.key.id)
  await endLicense(admin, ended.license.id)
  advance(350 * DAY_MS)
  await rotateKey(admin, rotated.key.id, { overlap_hours: 720 })
  expect(await warnOfExpiringKeys(system)).toBe(0)

  advance(DAY_MS)
  const [first, second] = await Promise.all([warnOfExpiringKeys(system), warnOfExpiringKeys(system)])
  expect([first + second, await warnOfExpiringKeys(system)]).toEqual([1, 0])
  const warnings = (await mails(lab.email)).filter(({ subject }) => subject.includes('expires'))
  expect(warnings).toMatchObject([{ body: expect.stringContaining('2031-01-31 at 12:00 UTC') }])
})

test('a lab hears when the publisher rotates its key, with the time left and without the secret', async () => {
  const { admin, licensedLab, mails } = await newMarket()
  const { owner, key, email } = await licensedLab()
  const own = await rotateKey(owner, key.id)
  const second = await rotateKey(admin, own.id, { overlap_hours: 2 })
  const third = await rotateKey(admin, second.id, { overlap_hours: 0 })
  const notices = (await mails(email)).filter(({ subject }) => subject.includes('replaced'))
  expect(notices).toMatchObject([
    { body: expect.stringContaining('works until 2030-01-31 at 14:00 UTC') },
    { body: expect.stringContaining('no longer works') },
  ])
  for (const { secret } of [second, third]) expect(JSON.stringify(notices)).not.toContain(secret)
})
