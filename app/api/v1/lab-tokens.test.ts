import { expect, test } from 'vitest'
import { renameAccount } from '@/lib/identity/account'
import { callerForApiToken } from '@/lib/identity/api-tokens'
import { inviteMember } from '@/lib/identity/invitations'
import { createLabToken, MAX_TOKENS_OF_MEMBER, revokeLabToken } from '@/lib/identity/lab-tokens'
import { changeMemberRole, removeMember } from '@/lib/identity/members'
import { endOtherSignIns } from '@/lib/identity/sign-ins'
import { newBillingMarket } from '@/test/billing'
import { answerApiRequest } from './_router/answer'

async function newLabApi() {
  const market = await newBillingMarket()
  const lab = await market.billedLab()
  const token = await createLabToken(lab.owner, lab.id, { name: 'Reports' })
  async function send(route: string, body?: object, secret = token.secret) {
    const [method, path] = route.split(' ')
    const init = { method, headers: { authorization: `Bearer ${secret}` }, body: body && JSON.stringify(body) }
    const response = await answerApiRequest(market.system, new Request(`http://localhost/api/v1${path}`, init))
    return { status: response.status, text: await response.text() }
  }
  return { ...market, lab, token, send }
}

test('a token has the role of its member, is named in the audit log, and hands out no way in', async () => {
  const { system, admin, lab, token, send } = await newLabApi()
  const rename = () => send(`PATCH /customers/${lab.id}`, { name: 'Renamed' })
  expect((await rename()).status).toBe(200)
  expect(await system.db.auditEntry.findFirst({ where: { action: 'customer.updated' } })).toMatchObject({
    actorId: lab.owner.caller.id,
    actorName: `${lab.owner.caller.email}, by the API token Reports (${token.prefix}…)`,
  })

  const asToken = { ...system, caller: await callerForApiToken(system, token.secret, null) }
  for (const call of [
    () => createLabToken(asToken, lab.id, { name: 'More' }),
    () => inviteMember(asToken, lab.id, { email: 'friend@people.example', role: 'owner' }),
    () => changeMemberRole(asToken, lab.id, lab.member.caller.id, { role: 'owner' }),
    () => renameAccount(asToken, { name: 'Someone' }),
    () => endOtherSignIns(asToken, ''),
  ]) {
    await expect(call()).rejects.toMatchObject({ code: 'forbidden' })
  }
  await system.db.user.update({ where: { id: lab.member.caller.id }, data: { staffRole: 'admin' } })
  expect((await send(`GET /customers/${lab.id}/members`)).text).not.toContain('admin')
  await changeMemberRole(admin, lab.id, lab.owner.caller.id, { role: 'member' })
  expect((await rename()).status).toBe(403)
})

test('a token dies when it is revoked, when it expires, and for good when its member leaves', async () => {
  const { system, lab, token, send, advance, dump, viewer } = await newLabApi()
  const statusWith = async ({ secret }: { secret: string }) => (await send('GET /licenses', undefined, secret)).status
  const expires_at = new Date(system.now() + 1000).toISOString()
  const [brief, revoked, left] = [
    await createLabToken(lab.owner, lab.id, { name: 'Brief', expires_at }),
    await createLabToken(lab.member, lab.id, { name: 'Revoked' }),
    await createLabToken(lab.member, lab.id, { name: 'Left' }),
  ]
  expect(await Promise.all([brief, revoked, left].map(statusWith))).toEqual([200, 200, 200])
  expect(await dump()).not.toContain(left.secret)
  for (const stranger of [lab.member, viewer]) {
    await expect(revokeLabToken(stranger, lab.id, token.id)).rejects.toMatchObject({ code: 'forbidden' })
  }

  advance(1000)
  await revokeLabToken(lab.owner, lab.id, revoked.id)
  expect(await Promise.all([brief, revoked, left].map(statusWith))).toEqual([401, 401, 200])
  await removeMember(lab.owner, lab.id, lab.member.caller.id)
  const seat = { userId: lab.member.caller.id, customerId: lab.id, role: 'member', createdAt: new Date() } as const
  await system.db.membership.create({ data: seat })
  expect([await statusWith(left), await statusWith(token)]).toEqual([401, 200])
})

test('only a member makes a token, and only so many', async () => {
  const { lab, admin, newLab } = await newLabApi()
  for (const stranger of [admin, (await newLab()).owner]) {
    await expect(createLabToken(stranger, lab.id, { name: 'Mine' })).rejects.toMatchObject({ code: 'not_found' })
  }
  for (let made = 1; made < MAX_TOKENS_OF_MEMBER; made++) await createLabToken(lab.owner, lab.id, { name: 'More' })
  await expect(createLabToken(lab.owner, lab.id, { name: 'More' })).rejects.toMatchObject({ code: 'conflict' })
})
