import { describe, expect, test } from 'vitest'
import * as cancel from '@/app/agent/licenses/[id]/cancel/route'
import * as licenses from '@/app/agent/licenses/route'
import * as status from '@/app/agent/link/route'
import { cancelLicense } from '@/lib/licensing/cancellation'
import { endLicense, suspendLicense } from '@/lib/licensing/license-status'
import { DAY_MS, HOUR_MS } from '@/lib/platform/clock'
import { portalServices } from '@/lib/platform/portal-services'
import { addAgentClient, linkAgent } from '@/test/agents'
import { newMarket } from '@/test/market'
import { proveAddress } from '../address-proof'
import { changeIdentity } from '../identity-change'
import { removeMember } from '../members'
import { endExpiredLinks, endLink } from './link-ending'
import { LINK_IDLE_MS, openLink, renewLink } from './link-opening'
import { linkStatusFor, maskEmail, maskName } from './link-status'
import { getLink, listLinks, unlink } from './links'
import type { AgentScope } from './scopes'
import { updateLinkingSettings } from './settings'

async function setUp() {
  const market = await newMarket()
  const lab = await market.licensedLab()
  portalServices.set(market.system)
  const link = (user: { caller: { id: string } }, fields: { scopes?: AgentScope[]; clientId?: string } = {}) =>
    linkAgent(market.system, { customerId: lab.id, userId: user.caller.id, ...fields })
  return { ...market, lab, link }
}

async function read(answer: Promise<Response>) {
  const response = await answer
  return { status: response.status, challenge: response.headers.get('www-authenticate'), body: await response.json() }
}
const asking = (headers: Record<string, string>, query = '') =>
  new Request(`http://portal.example/${query}`, { headers })
const statusOf = async ({ auth }: { auth: Record<string, string> }) => (await read(status.GET(asking(auth)))).body

describe('linking', () => {
  test('a second consent widens the one link, and the user is told of each', async () => {
    const { system, lab, link, mails } = await setUp()
    const first = await link(lab.member)
    const { clientId } = first
    expect((await link(lab.member, { clientId })).id).toBe(first.id)
    const wider = await link(lab.member, { clientId, scopes: ['email'] })
    expect(wider).toMatchObject({ id: first.id, scopes: ['read', 'email'] })
    expect((await mails(lab.member.caller.email)).map(({ subject }) => subject)).toEqual([
      'An agent was linked to your account',
      'An agent of yours may now do more',
    ])
    const audited = await system.db.auditEntry.findMany({ where: { subjectId: first.id }, orderBy: { id: 'asc' } })
    expect(audited.map(({ action }) => action).toSorted()).toEqual(['agent.linked', 'agent.widened'])
  })

  test("the cap on a user's links is exact under concurrency, and an unlink or an expiry makes room", async () => {
    const { admin, viewer, lab, link, advance } = await setUp()
    await expect(updateLinkingSettings(viewer, { max_links_per_user: 2 })).rejects.toMatchObject({ code: 'forbidden' })
    await expect(updateLinkingSettings(admin, { max_links_per_user: 0 })).rejects.toThrow('max_links_per_user')
    await updateLinkingSettings(admin, { max_links_per_user: 2 })
    const tries = await Promise.allSettled([1, 2, 3, 4].map(() => link(lab.member)))
    const [one] = tries.flatMap((attempt) => (attempt.status === 'fulfilled' ? [attempt.value] : []))
    expect(tries.filter((attempt) => attempt.status === 'fulfilled')).toHaveLength(2)
    await expect(link(lab.member)).rejects.toThrow('can have 2 agents linked. Unlink one first.')
    await link(lab.member, { clientId: one!.clientId, scopes: ['profile'] })
    await link(lab.owner)

    await unlink(lab.member, one!.id)
    await link(lab.member)
    advance(LINK_IDLE_MS)
    await link(lab.member)
    expect((await listLinks(lab.member, { status: 'active' })).total).toBe(1)
  })

  test('is refused for a blocked client, a customer that is not the user’s, and a sign-in that has ended', async () => {
    const { system, lab, newLab } = await setUp()
    const clientId = await addAgentClient(system)
    const consent = {
      clientId,
      userId: lab.member.caller.id,
      customerId: lab.id,
      scopes: [],
      method: 'browser' as const,
    }
    const open = (fields: object) => openLink(system, { ...consent, signInId: null, ...fields })
    await expect(open({ customerId: (await newLab()).id })).rejects.toMatchObject({ code: 'not_found' })
    await expect(open({ signInId: 'sgn_ended' })).rejects.toMatchObject({ code: 'unauthenticated' })
    await system.db.agentClient.update({ where: { id: clientId }, data: { blockedAt: new Date() } })
    await expect(open({})).rejects.toMatchObject({ code: 'forbidden' })
  })
})

describe('a link ends', () => {
  test('by its user, an owner or an admin, and by nobody else; other customers do not see it', async () => {
    const { admin, viewer, lab, link, newLab, mails } = await setUp()
    const stranger = (await newLab()).owner
    const [own, second, third, owners] = await Promise.all(
      [lab.member, lab.member, lab.member, lab.owner].map((user) => link(user)),
    )
    expect((await listLinks(stranger)).total).toBe(0)
    expect((await listLinks(lab.member, { search: lab.owner.caller.email })).data).toMatchObject([{ id: owners!.id }])
    for (const act of [getLink, unlink])
      await expect(act(stranger, own!.id)).rejects.toMatchObject({ code: 'not_found' })
    for (const who of [viewer, lab.member])
      await expect(unlink(who, owners!.id)).rejects.toMatchObject({ code: 'forbidden' })

    expect(await unlink(lab.member, own!.id)).toMatchObject({ status: 'ended', ending: 'user' })
    expect((await unlink(lab.owner, second!.id)).ending).toBe('user')
    expect((await unlink(admin, third!.id)).ending).toBe('publisher')
    expect((await unlink(admin, own!.id)).ending).toBe('user')
    expect((await mails(lab.member.caller.email)).filter(({ subject }) => subject.includes('unlinked'))).toHaveLength(1)
    expect((await listLinks(viewer, { status: 'active' })).data).toMatchObject([{ id: owners!.id }])
  })

  test('when its user leaves the team, or the owner of the address takes the account over', async () => {
    const { system, anonymous, lab, link, newLab } = await setUp()
    const [leaving, staying] = [await link(lab.member), await link(lab.owner)]
    const { revision } = await system.db.gateState.findFirstOrThrow()
    await removeMember(lab.owner, lab.id, lab.member.caller.id)
    expect((await getLink(system, leaving.id)).ending).toBe('left_team')
    expect((await getLink(system, staying.id)).status).toBe('active')
    // Gates read only what has a newer revision than theirs.
    expect((await system.db.agentLink.findUniqueOrThrow({ where: { id: leaving.id } })).revision).toBe(revision + 1)

    const squatted = await newLab({ isEmailVerified: false })
    const squatters = await linkAgent(system, { customerId: squatted.id, userId: squatted.owner.caller.id })
    const user = await system.db.user.findUniqueOrThrow({ where: { id: squatters.userId } })
    await changeIdentity(anonymous, (change) => proveAddress(change, user))
    expect((await getLink(system, squatters.id)).ending).toBe('account_reclaimed')
  })

  test('after 90 days without a new token, whether or not the worker has noticed', async () => {
    const { system, lab, link, advance } = await setUp()
    const [idle, busy] = [await link(lab.member), await link(lab.member)]
    advance(LINK_IDLE_MS - DAY_MS)
    expect(await renewLink(system, busy.id)).toBe(true)
    advance(DAY_MS)
    expect(await renewLink(system, idle.id)).toBe(false)
    expect(await getLink(system, idle.id)).toMatchObject({ status: 'ended', ending: 'expired' })
    await endExpiredLinks(system)
    expect(await system.db.agentLink.findMany({ where: { endedAt: null } })).toMatchObject([{ id: busy.id }])
  })
})

describe('link status', () => {
  test('gives each client a pseudonym of its own that lasts, and only masked details', async () => {
    const { system, lab, link } = await setUp()
    const [one, other] = [await link(lab.member), await link(lab.member)]
    expect(await statusOf(one)).toEqual({
      sub: expect.stringMatching(/^sub_[0-9a-f]{32}$/),
      status: 'active',
      scopes: ['read'],
      account: { name: 'T*** u***', email: 'u***@p***.example' },
      membership: { is_current: true, until: '2030-02-28T12:00:00.000Z', renews: true },
    })
    expect(other.subject).not.toBe(one.subject)
    const ofAnother = linkStatusFor(system, { clientId: other.clientId, subject: one.subject })
    await expect(ofAnother).rejects.toMatchObject({ code: 'not_found' })
    await unlink(lab.member, one.id)
    expect((await link(lab.member, { clientId: one.clientId })).subject).toBe(one.subject)
    expect((await linkStatusFor(system, one)).status).toBe('active')
    expect([maskName('Ő 𠮷田'), maskEmail('a@b.c.example')]).toEqual(['*** 𠮷***', '***@b***.example'])
  })

  test('follows the membership: cancelled, lapsed by the clock, suspended and ended', async () => {
    const { system, lab, link, licensedLab, advance } = await setUp()
    const agent = await link(lab.member)
    await cancelLicense(lab.owner, lab.license.id)
    expect((await statusOf(agent)).membership).toEqual({
      is_current: true,
      until: '2030-02-28T12:00:00.000Z',
      renews: false,
    })
    advance(28 * DAY_MS)
    const none = { is_current: false, until: null, renews: false }
    expect(await linkStatusFor(system, agent)).toMatchObject({ status: 'active', membership: none })

    const second = await licensedLab()
    const held = await linkAgent(system, { customerId: second.id })
    await suspendLicense(system, second.license.id)
    expect(await statusOf(held)).toMatchObject({ status: 'inactive', membership: none })
    await endLicense(system, second.license.id)
    expect(await statusOf(held)).toMatchObject({ status: 'active', membership: none })
  })

  test('tells "not linked" from "invalid", and says nothing more of the user then', async () => {
    const { system, lab, link, advance } = await setUp()
    for (const [ending, answer] of [
      ['user', 'not_linked'],
      ['client', 'not_linked'],
      ['publisher', 'invalid'],
      ['token_reuse', 'invalid'],
    ] as const) {
      const agent = await link(lab.member)
      await endLink(system, agent.id, ending)
      expect(await statusOf(agent)).toEqual({
        sub: agent.subject,
        status: answer,
        scopes: [],
        account: null,
        membership: null,
      })
    }
    const agent = await link(lab.member)
    advance(HOUR_MS)
    expect((await statusOf(agent)).error.code).toBe('invalid_token')
  })
})

test("an agent lists and cancels licenses only with the scope, within its user's role and its own customer", async () => {
  const { system, lab, link, licensedLab } = await setUp()
  const elsewhere = await licensedLab()
  const seat = { userId: lab.owner.caller.id, customerId: elsewhere.id, role: 'owner' as const, createdAt: new Date() }
  await system.db.membership.create({ data: seat })
  await system.db.user.update({ where: { id: seat.userId }, data: { staffRole: 'owner' } })
  const [owners, members] = [
    await link(lab.owner, { scopes: ['manage'] }),
    await link(lab.member, { scopes: ['manage'] }),
  ]
  const list = (auth: Record<string, string>) => read(licenses.GET(asking(auth, `?customer_id=${elsewhere.id}`)))
  const end = (auth: Record<string, string>, id: string) =>
    read(cancel.POST(asking(auth), { params: Promise.resolve({ id }) }))
  const bearing = (claims: object) => ({ authorization: `Bearer ${owners.newToken(claims)}` })

  const listed = await list(owners.auth)
  expect(listed.body.data).toMatchObject([{ id: lab.license.id, status: 'active' }])
  expect(JSON.stringify(listed.body)).not.toMatch(/@|Lab \d/)
  expect(await list({})).toMatchObject({ status: 401, challenge: expect.not.stringContaining('error=') })
  expect(await list(bearing({ siteId: 'ste_1' }))).toMatchObject({
    status: 401,
    challenge: expect.stringContaining('invalid_token'),
  })
  expect(await end(bearing({ scopes: ['read', 'dev.ucp.shopping.order:read'] }), lab.license.id)).toMatchObject({
    status: 403,
    challenge: expect.stringMatching(/error="insufficient_scope".*scope="manage", resource_metadata=/),
  })
  expect((await end(members.auth, lab.license.id)).body.error.code).toBe('forbidden')
  expect((await end(owners.auth, elsewhere.license.id)).status).toBe(404)

  expect((await end(owners.auth, lab.license.id)).body.cancels_at).toBe('2030-02-28T12:00:00.000Z')
  const audited = await system.db.auditEntry.findFirstOrThrow({ where: { action: 'license.cancelled' } })
  expect(audited.actorName).toBe(`${lab.owner.caller.email}, by the agent Sample Agent`)
  await unlink(lab.owner, owners.id)
  expect(await list(owners.auth)).toMatchObject({ status: 401, body: { error: { code: 'invalid_token' } } })
})
