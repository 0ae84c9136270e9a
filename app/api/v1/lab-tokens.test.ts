import { expect, test } from 'vitest'
import { z } from 'zod'
import { createCreditNote } from '@/lib/billing/invoices/credit-notes'
import { recordTransfer } from '@/lib/billing/payments/payments'
import { openAudit } from '@/lib/contracts/audit-steps'
import { sealInvoices } from '@/lib/evidence/sealing'
import { renameAccount } from '@/lib/identity/account'
import { callerForApiToken } from '@/lib/identity/api-tokens'
import { inviteMember } from '@/lib/identity/invitations'
import { createLabToken, MAX_TOKENS_OF_MEMBER, revokeLabToken } from '@/lib/identity/lab-tokens'
import { changeMemberRole, removeMember } from '@/lib/identity/members'
import { endOtherSignIns } from '@/lib/identity/sign-ins'
import { createClient } from '@/lib/licensing/clients/changes'
import { putPlan } from '@/lib/licensing/plan-editing'
import { putPublisher } from '@/lib/licensing/publisher'
import { createBinding } from '@/lib/licensing/signing-keys/changes'
import { putSite } from '@/lib/licensing/sites'
import { askForErasure } from '@/lib/privacy/erasure/requests'
import { furnishWithAgents } from '@/test/agents'
import { newBillingMarket } from '@/test/billing'
import { furnishWithDelivery } from '@/test/bulk'
import { furnishWithComp, reportUse } from '@/test/comp'
import { furnishWithImports } from '@/test/imports'
import { PLAN, SITE } from '@/test/market'
import { furnishWithOrders } from '@/test/orders'
import { newSigningKey } from '@/test/signing'
import { ENDPOINTS } from './_endpoints'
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
type LabApi = Awaited<ReturnType<typeof newLabApi>>

/** Gives the lab one of everything, and the ids by the path segment that comes before each. */
async function furnish({ system, admin, latestInvoice, record }: LabApi, lab: LabApi['lab']) {
  const invoice = await latestInvoice(lab)
  const payment = await recordTransfer(admin, invoice.id, { amount: '40' })
  await record(lab, {})
  await sealInvoices(system)
  const event = await system.db.event.findFirstOrThrow({ where: { customerId: lab.id } })
  return {
    customers: lab.id,
    members: lab.member.caller.id,
    users: lab.member.caller.id,
    invitations: (await inviteMember(lab.owner, lab.id, { email: `guest@${lab.id.slice(4)}.example` })).id,
    'lab-tokens': (await createLabToken(lab.member, lab.id, { name: 'Other' })).id,
    licenses: lab.license.id,
    agreements: lab.license.id,
    keys: lab.key.id,
    clients: (await createClient(lab.owner, lab.license.id, { name: 'Crawler' })).id,
    'signature-bindings': (await createBinding(lab.owner, lab.license.id, { jwk: (await newSigningKey()).jwk })).id,
    requests: event.id,
    invoices: invoice.id,
    payments: payment.id,
    receipts: payment.id,
    'credit-notes': (await createCreditNote(admin, invoice.id, { amount: '1', reason: 'Goodwill.' })).id,
    audits: (await openAudit(admin, lab.license.id, {})).id,
    'erasure-requests': (await askForErasure(lab.owner, lab.id, { confirm: true })).id,
    ...(await furnishWithAgents(system, lab.id, lab.owner.caller.id)),
    ...(await furnishWithDelivery(system, lab.license.id)),
    ...(await furnishWithOrders(system, lab.id)),
    'reported-uses': await reportUse(system, lab.license.id, { id: `use-of-${lab.id}` }).then(() => `use-of-${lab.id}`),
  } as Record<string, string>
}

const NO_ID = `xyz_${'0'.repeat(28)}`

function fill(route: string, ids: Record<string, string>) {
  return route.replace(/(?<=\/([\w-]+)\/)\{\w+\}/g, (_, noun) => ids[noun] ?? NO_ID)
}

/** All that a lab's owner may do through the API, besides reading its own records. A new call is refused until it is here. */
const OPEN_TO_LABS = [
  'POST /quotes',
  'PATCH /customers/{id}',
  'PATCH /customers/{id}/billing',
  'POST /customers/{id}/card-link',
  'POST /customers/{id}/exports',
  'POST /customers/{id}/erasure-requests',
  'POST /erasure-requests/{id}/withdraw',
  'DELETE /customers/{id}/members/{user_id}',
  'DELETE /customers/{id}/lab-tokens/{token_id}',
  'DELETE /invitations/{id}',
  'PUT /licenses/{id}/spending-cap',
  'PUT /licenses/{id}/ask-first',
  'PUT /licenses/{id}/live-only',
  'POST /licenses/{id}/first-payment',
  'POST /licenses/{id}/top-ups',
  'POST /licenses/{id}/discount-code',
  'POST /licenses/{id}/cancel',
  'POST /licenses/{id}/keep',
  'POST /licenses/{id}/end',
  'POST /licenses/{id}/keys',
  'POST /keys/{id}/rotate',
  'DELETE /keys/{id}',
  'POST /licenses/{id}/clients',
  'DELETE /clients/{id}',
  'POST /licenses/{id}/signing-keys',
  'POST /signature-bindings/{id}/prove',
  'DELETE /signature-bindings/{id}',
  'POST /invoices/{id}/checkout',
  'DELETE /agent-links/{id}',
  'POST /subscribers/{id}/check',
  'DELETE /subscribers/{id}',
  'POST /bulk-deliveries',
  'POST /bulk-deliveries/{id}/accept',
  'DELETE /bulk-deliveries/{id}',
]

test("with a lab's token another lab looks missing, even if the member is on its team and on the staff", async () => {
  const api = await newLabApi()
  const { system, lab, send, dump } = api
  const other = await api.billedLab()
  const ids = await furnish(api, other)
  const seat = { customerId: other.id, role: 'owner', createdAt: new Date(system.now()) } as const
  await system.db.user.update({
    where: { id: lab.owner.caller.id },
    data: { staffRole: 'owner', memberships: { create: seat } },
  })
  await send('GET /licenses')
  const before = await dump()

  for (const { route, method, input } of ENDPOINTS) {
    const answer = await send(fill(route, ids))
    if (fill(route, ids) !== fill(route, {})) {
      expect(answer, route).toEqual(await send(fill(route, {})))
      expect([400, 403, 404], route).toContain(answer.status)
    }
    const hasFilter = method === 'GET' && input instanceof z.ZodObject && 'customer_id' in input.shape
    const filtered = hasFilter ? await send(`${fill(route, ids)}?customer_id=${other.id}`) : answer
    for (const text of [answer.text, filtered.text]) {
      for (const secret of [...Object.values(ids), other.email]) expect(text, route).not.toContain(secret)
    }
  }
  expect(await dump()).toBe(before)
})

test("a lab's token reads its own records, and is refused whatever is the publisher's", async () => {
  const api = await newLabApi()
  const { system, lab, send, dump, admin } = api
  await putPublisher(system, { name: 'Harbour News' })
  await putSite(system, 'harbour', { ...SITE, origin: 'http://127.0.0.1:7/' })
  await putPlan(system, 'unlisted', { ...PLAN, listing: 'private' })
  const { pickedPost: posts, collections } = await furnishWithComp(system, lab.license.id)
  const catalog = { posts, collections, ...(await furnishWithImports(system, 'harbour')) }
  const ids = { ...(await furnish(api, lab)), ...catalog, sites: 'harbour', plans: 'unlisted', staff: admin.caller.id }
  await send('GET /licenses')
  const before = await dump()

  // A PDF is slow to make, and has the guard of its HTML.
  const isSwept = ({ route }: { route: string }) => !OPEN_TO_LABS.includes(route) && !route.endsWith('/pdf')
  const readable: string[] = []
  for (const { route, method } of ENDPOINTS.filter(isSwept)) {
    const { status, text } = await send(fill(route, ids))
    if (method === 'GET' && status === 200) readable.push(route)
    else if (method !== 'GET' || status !== 400) expect([403, 404], route).toContain(status)
    expect(text, route).not.toMatch(/127\.0\.0\.1:7\b|unlisted/)
  }
  expect(await dump()).toBe(before)
  expect(readable).toEqual(
    expect.arrayContaining(['GET /licenses/{id}/usage', 'GET /invoices/{id}', 'GET /requests.csv']),
  )
  expect(
    readable.filter((route) =>
      /^GET \/(staff|two-step|users|tokens|sites|outbox|audit-entries|revenue|stripe|retention|agent-clients|identity-providers|membership-system|linking|posts|import|collections|catalog|ucp|platforms|airpay|loyalty|orders\/.+\/deliveries)/.test(
        route,
      ),
    ),
  ).toEqual([])
})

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
