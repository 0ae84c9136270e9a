import { expect, test } from 'vitest'
import { DAY_MS } from '@/lib/platform/clock'
import type { Context } from '@/lib/platform/context'
import { outcomesOf, usePeople } from '@/test/people'
import { callerForApiToken, createApiToken, listApiTokens, MAX_LIVE_TOKENS, revokeApiToken } from './api-tokens'
import { changeStaffRole, removeStaff } from './staff'

const adminToken = 'a sample admin token of some length'
const people = usePeople({ config: { adminToken } })
const refused = { code: 'unauthenticated' }
const callerFor = (secret: string) => callerForApiToken(people.services, secret, '192.0.2.7')
const bearing = async (secret: string): Promise<Context> => ({ ...people.services, caller: await callerFor(secret) })
const inDays = (days: number) => new Date(people.services.now() + days * DAY_MS).toISOString()

test('ADMIN_TOKEN has full rights, and nothing like it has any', async () => {
  expect(await callerFor(adminToken)).toMatchObject({ kind: 'token', staffRole: 'owner', address: '192.0.2.7' })
  for (const secret of ['', `${adminToken} `, '\0', `wla_${'0'.repeat(64)}`]) {
    await expect(callerFor(secret)).rejects.toMatchObject(refused)
  }
})

test('a token is shown once, stored hashed, records its use, and stops when revoked', async () => {
  const admin = await people.addUser('admin')
  const { id, secret } = await createApiToken(admin, { name: 'Report', role: 'viewer' })
  expect(await callerFor(secret)).toMatchObject({ id, staffRole: 'viewer' })
  const { data } = await listApiTokens(admin, { search: 'report' })
  expect(data).toMatchObject([{ id, created_by: admin.caller.email, last_used_at: expect.any(String) }])
  expect(JSON.stringify(data) + (await people.everythingStored())).not.toContain(secret.slice(12))

  expect(await revokeApiToken(admin, id)).toMatchObject({ status: 'revoked' })
  await expect(callerFor(secret)).rejects.toMatchObject(refused)
  expect(await people.services.db.auditEntry.count({ where: { subjectId: id, actorId: admin.caller.id } })).toBe(2)
})

test('a token expires, and cannot be made expired', async () => {
  const admin = await people.addUser('admin')
  await expect(createApiToken(admin, { name: 'Old', role: 'admin', expires_at: inDays(-1) })).rejects.toThrow('future')
  const { secret } = await createApiToken(admin, { name: 'Brief', role: 'admin', expires_at: inDays(1) })
  people.services.clock.advance(DAY_MS)
  await expect(callerFor(secret)).rejects.toMatchObject(refused)
})

test('nobody makes or revokes a token above their own role, and viewers and labs touch none', async () => {
  const [owner, admin, viewer, lab] = [
    await people.addUser('owner'),
    await people.addUser('admin'),
    await people.addUser('viewer'),
    (await people.addLab()).owner,
  ]
  const high = await createApiToken(owner, { name: 'High', role: 'owner' })
  const low = await createApiToken(owner, { name: 'Low', role: 'viewer' })
  expect(
    await outcomesOf([
      createApiToken(admin, { name: 'A', role: 'owner' }),
      createApiToken(viewer, { name: 'A', role: 'viewer' }),
      createApiToken(lab, { name: 'A', role: 'viewer' }),
      revokeApiToken(admin, high.id),
      revokeApiToken(viewer, low.id),
      listApiTokens(lab, {}),
    ]),
  ).toEqual(Array(6).fill('forbidden'))
})

test('tokens sink with their maker, do not rise again, and end when the maker leaves', async () => {
  const [boss, maker] = [await people.addUser('owner'), await people.addUser('owner')]
  const direct = await createApiToken(maker, { name: 'Direct', role: 'owner' })
  const indirect = await createApiToken(await bearing(direct.secret), { name: 'Indirect', role: 'admin' })
  await changeStaffRole(boss, maker.caller.id, { role: 'viewer' })
  await changeStaffRole(boss, maker.caller.id, { role: 'owner' })
  for (const { secret } of [direct, indirect]) expect(await callerFor(secret)).toMatchObject({ staffRole: 'viewer' })
  await removeStaff(boss, maker.caller.id)
  for (const { secret } of [direct, indirect]) await expect(callerFor(secret)).rejects.toMatchObject(refused)
})

test('a token cannot outlive itself by making others', async () => {
  const admin = await people.addUser('admin')
  const parent = await createApiToken(admin, { name: 'Parent', role: 'admin', expires_at: inDays(2) })
  const asParent = await bearing(parent.secret)
  await expect(createApiToken(asParent, { name: 'Long', role: 'admin', expires_at: inDays(3) })).rejects.toThrow(
    'outlast',
  )
  const child = await createApiToken(asParent, { name: 'Child', role: 'admin' })
  const grandchild = await createApiToken(await bearing(child.secret), { name: 'Grandchild', role: 'admin' })
  expect(grandchild.expires_at).toBe(parent.expires_at)

  await revokeApiToken(admin, parent.id)
  await expect(callerFor(grandchild.secret)).rejects.toMatchObject(refused)
  await expect(createApiToken(asParent, { name: 'In flight', role: 'admin' })).rejects.toMatchObject(refused)
})

test('the number of active tokens is limited', async () => {
  const { db, system } = people.services
  await db.apiToken.deleteMany()
  const data = Array.from({ length: MAX_LIVE_TOKENS - 1 }, (_, index) => ({
    id: `tok_${index}`,
    name: 'Filler',
    prefix: '',
    secretHash: String(index),
    role: 'viewer' as const,
    createdAt: new Date(),
  }))
  await db.apiToken.createMany({ data })
  expect(await outcomesOf([1, 2].map(() => createApiToken(system, { name: 'Last', role: 'viewer' })))).toEqual([
    'conflict',
    'ok',
  ])
})
