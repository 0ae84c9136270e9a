import { expect, test } from 'vitest'
import { DAY_MS } from '@/lib/platform/clock'
import type { Context } from '@/lib/platform/context'
import { newId } from '@/lib/platform/ids'
import { newMarket } from '@/test/market'
import { outcomesOf } from '@/test/people'
import { endLicense } from '../license-status'
import { createClient, MAX_ACTIVE_CLIENTS, MAX_NEW_CLIENTS_A_DAY, revokeClient } from './changes'
import { getClient, listClients } from './clients'

test("a client's secret is shown once and stored hashed, and its last use comes from the ledger", async () => {
  const { licensedLab, dump, record } = await newMarket()
  const lab = await licensedLab()
  const { client_secret, ...client } = await createClient(lab.member, lab.license.id, { name: ' Crawler ' })
  await createClient(lab.member, lab.license.id, { name: 'Another' })

  // With +, % or : in them, they would read differently to clients that form-encode and those that do not.
  expect(`${client.client_id} ${client_secret}`).toMatch(/^cli_[0-9a-f]{28} wlc_[0-9a-f]{64}$/)
  expect(client).toMatchObject({ name: 'Crawler', status: 'active', last_used_at: null })
  expect((await listClients(lab.member, lab.license.id, { search: client_secret })).data).toEqual([client])
  expect(await dump()).not.toContain(client_secret.slice(12))
  await record(lab, { key_id: client.id })
  expect((await getClient(lab.owner, client.id)).last_used_at).toBe('2030-01-31T12:00:00.000Z')
})

test('another lab cannot see or touch a client, and a viewer can only see it', async () => {
  const { licensedLab, newLab, viewer, anonymous } = await newMarket()
  const [{ owner, license }, stranger] = [await licensedLab(), await newLab()]
  const { id } = await createClient(owner, license.id, { name: 'Crawler' })
  const reads = (who: Context) => outcomesOf([getClient(who, id), listClients(who, license.id)])
  const writes = (who: Context) => outcomesOf([createClient(who, license.id, { name: 'Mine' }), revokeClient(who, id)])

  expect([...(await reads(stranger.owner)), ...(await writes(stranger.owner))]).toEqual(Array(4).fill('not_found'))
  expect([...(await reads(anonymous)), ...(await writes(anonymous))]).toEqual(Array(4).fill('unauthenticated'))
  expect([...(await reads(viewer)), ...(await writes(viewer))]).toEqual(['ok', 'ok', 'forbidden', 'forbidden'])
})

test('a revocation is audited once, and the lab is told only if the publisher did it', async () => {
  const { licensedLab, admin, mails } = await newMarket()
  const { member, license, email } = await licensedLab()
  const own = await createClient(member, license.id, { name: 'Old' })
  const leaked = await createClient(member, license.id, { name: 'Leaked' })
  await revokeClient(member, own.id)
  await revokeClient(admin, leaked.id)
  await revokeClient(admin, leaked.id)

  const told = (await mails(email)).map(({ subject }) => subject).filter((subject) => subject.includes('client'))
  expect(told).toEqual(['Your client Leaked was revoked'])
  expect(await admin.db.auditEntry.count({ where: { action: 'client.revoked' } })).toBe(2)
  expect((await listClients(member, license.id, { status: 'revoked' })).total).toBe(2)
  expect((await listClients(member, license.id, { status: 'active' })).total).toBe(0)
})

test('a license takes only so many clients, and none once it has ended', async () => {
  const { licensedLab, admin, advance } = await newMarket()
  const { owner, license } = await licensedLab()
  const make = () => createClient(owner, license.id, { name: 'Crawler' })
  const createdAt = new Date(admin.now())
  const fill = (length: number, revokedAt: Date | null) => {
    const row = { licenseId: license.id, name: 'Filler', prefix: '', secretHash: '', createdAt, revokedAt }
    return admin.db.licenseClient.createMany({ data: Array.from({ length }, () => ({ ...row, id: newId('cli') })) })
  }

  await fill(MAX_NEW_CLIENTS_A_DAY, createdAt)
  await expect(make()).rejects.toMatchObject({ code: 'rate_limited', retryAfterSeconds: 86_400 })
  advance(DAY_MS)
  await fill(MAX_ACTIVE_CLIENTS - 1, null)
  expect(await outcomesOf([make(), make(), make()])).toEqual(['conflict', 'conflict', 'ok'])
  await endLicense(admin, license.id)
  await expect(make()).rejects.toThrow('has ended')
})
