import { answerApiRequest } from '@/app/api/v1/_router/answer'
import { runInvoicing } from '@/lib/billing/passes'
import { sealInvoices } from '@/lib/evidence/sealing'
import { createApiToken } from '@/lib/identity/api-tokens'
import { inviteMember } from '@/lib/identity/invitations'
import { createLabToken } from '@/lib/identity/lab-tokens'
import { askForErasure } from '@/lib/privacy/erasure/requests'
import { furnishWithAgents } from './agents'
import { furnishWithDelivery } from './bulk'
import { stock } from './catalog'
import { furnishWithComp } from './comp'
import { furnishWithImports } from './imports'
import { type marketOn, PLAN, REFUSED, SITE } from './market'
import { furnishWithOrders } from './orders'
import { newSigningKey } from './signing'

export type Ids = Record<string, string>

/** In every text of the furnished lab's. */
export const LAB_MARK = 'zzlabs'
/** In texts that only the publisher's staff may read. */
export const STAFF_MARK = 'zzstaff'

/** Fills each `{name}` with the id of that name, or else with that of the path segment before it. */
export function fill(template: string, ids: Ids): string {
  return template.replace(/(?<=(?:\/([\w-]+)\/)?)\{([\w-]+)\}/g, (_, noun, name) => {
    const id = ids[name] ?? ids[noun]
    if (id === undefined) throw new Error(`test/furnish.ts makes nothing for {${name}} in ${template}.`)
    return id
  })
}

/**
 * One of everything, for sweeps. The ids go by the API's noun for them: `own` are the lab's, `ids` has the publisher's
 * too. Whatever names another server names `outside`.
 */
export async function furnish(market: Awaited<ReturnType<typeof marketOn>>, outside: string) {
  const { system, admin } = market
  const { db } = system
  const token = await createApiToken(system, { name: STAFF_MARK, role: 'owner' })
  async function call(route: string, body?: object) {
    const [method, path] = route.split(' ')
    const init = { method, headers: { authorization: `Bearer ${token.secret}` }, body: JSON.stringify(body) }
    const response = await answerApiRequest(system, new Request(`http://localhost/api/v1${path}`, init))
    if (!response.ok) throw new Error(`${route}: ${await response.text()}`)
    return response.json()
  }
  const make = async (path: string, body?: object): Promise<string> => (await call(`POST ${path}`, body)).id
  const first = async (path: string): Promise<string> => (await call(`GET ${path}`)).data[0].id

  await call('PUT /publisher', { name: 'Harbour News' })
  const site = await call('PUT /sites/harbour', { ...SITE, origin: outside, hosts: ['127.0.0.1'], public_url: outside })
  await call('PUT /plans/smaller', PLAN)
  await call('PUT /plans/unlisted', { ...PLAN, name: STAFF_MARK, listing: 'private' })
  await call('POST /publisher/complete-setup')

  const lab = await market.licensedLab({ price: { base: '100', per_request: '0.01' } })
  const [license, customer] = [`/licenses/${lab.license.id}`, `/customers/${lab.id}`]
  const name = LAB_MARK
  await call(`PATCH ${customer}`, { name, email: `${name}@lab.example` })
  await db.user.updateMany({ where: { memberships: { some: { customerId: lab.id } } }, data: { name } })
  await market.record(lab, { site_id: site.id, path: `/blog/${name}` }, REFUSED)
  await runInvoicing(system)
  await sealInvoices(system)
  const invoices = await first('/invoices')
  const payments = await make(`/invoices/${invoices}/payments`, { amount: '40', reference: name })
  const { pickedPost: posts, collections } = await furnishWithComp(system, lab.license.id)
  const [whole] = await stock(system, 'harbour', { url: '/blog/whole', text: 'Sample text.' })
  const { 'ucp-keys': ucpKeys, orders } = await furnishWithOrders(system, lab.id)
  const counts = { networks: 20, usualNetworks: 1, userAgents: 1, usualUserAgents: 1 }
  const flag = { id: 'flag_1', keyId: lab.key.id, day: new Date(system.now()), createdAt: new Date(), ...counts }
  const client = await call(`POST ${license}/clients`, { name })

  const own: Ids = {
    customers: lab.id,
    members: lab.member.caller.id,
    owners: lab.owner.caller.id,
    users: lab.member.caller.id,
    invitations: (await inviteMember(lab.owner, lab.id, { email: `${name}@people.example` })).id,
    'lab-tokens': (await createLabToken(lab.member, lab.id, { name })).id,
    licenses: lab.license.id,
    agreements: lab.license.id,
    keys: lab.key.id,
    'key-flags': (await db.keyFlag.create({ data: flag })).id,
    clients: client.id,
    'signature-bindings': await make(`${license}/signing-keys`, { name, jwk: (await newSigningKey()).jwk }),
    requests: await first('/requests?billable=true'),
    invoices,
    payments,
    receipts: payments,
    'credit-notes': await make(`/invoices/${invoices}/credit-notes`, { amount: '1', reason: name }),
    discounts: await make('/discounts', { customer_id: lab.id, name, percent_off: '10' }),
    'plan-changes': await make(`${license}/plan-changes`, { plan: 'smaller' }),
    audits: await make(`${license}/audits`, { note: name }),
    'erasure-requests': (await askForErasure(lab.owner, lab.id, { confirm: true, note: name })).id,
    orders,
    ...(await furnishWithAgents(system, lab.id, lab.owner.caller.id, outside)),
    ...(await furnishWithDelivery(system, lab.license.id)),
  }

  await call('POST /staff-invitations', { email: `${STAFF_MARK}@people.example`, role: 'viewer' })
  const crawler = {
    name: 'Harbour Indexer',
    operator: STAFF_MARK,
    purpose: 'ai_search',
    user_agents: ['HarbourIndexer'],
  }
  const crawlers = await make('/sites/harbour/crawlers', { ...crawler, range_urls: [`${outside}/ranges.json`] })
  const ids: Ids = {
    ...own,
    staff: admin.caller.id,
    'staff-invitations': await first('/staff-invitations'),
    tokens: (await createApiToken(system, { name: STAFF_MARK, role: 'viewer' })).id,
    sites: 'harbour',
    plans: 'unlisted',
    purposes: 'ai_training',
    crawlers,
    versions: '1',
    sources: await first('/verification/sources?search=ranges.json'),
    replays: await make('/replays', { name: STAFF_MARK }),
    parts: '1',
    'discount-codes': await make('/discount-codes', { code: STAFF_MARK, percent_off: '10' }),
    'signing-keys': await first('/signing-keys'),
    'token-keys': await make('/token-keys'),
    'ucp-keys': ucpKeys,
    'agent-clients': await make('/agent-clients', { name: STAFF_MARK, redirect_uris: [`${outside}/back`] }),
    'identity-providers': await make('/identity-providers', { name: STAFF_MARK, issuer: outside }),
    posts,
    'whole-posts': whole!.id,
    collections,
    ...(await furnishWithImports(system, 'harbour')),
  }
  return { lab, client, own, ids, call }
}
