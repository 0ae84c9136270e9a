import { beforeAll, expect, it } from 'vitest'
import { unsealOffer } from '@/lib/billing/purchases/sealed-offer'
import { grantLicense } from '@/lib/licensing/license-grants'
import { suspendLicense } from '@/lib/licensing/license-status'
import { getLicense } from '@/lib/licensing/licenses'
import { putPlan } from '@/lib/licensing/plan-editing'
import { createBinding } from '@/lib/licensing/signing-keys/changes'
import { putSite } from '@/lib/licensing/sites'
import { DAY_MS, HOUR_MS } from '@/lib/platform/clock'
import { priceInput } from '@/lib/pricing/price'
import { linkAgent } from '@/test/agents'
import { numberedWords, stock } from '@/test/catalog'
import { useCatalogPortal } from '@/test/catalog-portal'
import { licenseLab } from '@/test/gate/publisher'
import { PLAN, SITE } from '@/test/market'
import { startAgent, ucapClient } from '@/test/ucap'
import { tierPriceOf } from './tier'

const portal = useCatalogPortal()
const { ask, get } = ucapClient(portal)
const WISH = { publisher_id: 'quay', tier_id: 'metered', payment_method: 'stripe' }
const PRICE = { amount: 900, currency: 'USD', interval: 'month', usage: ['$0.002 a request'] }

beforeAll(async () => {
  const { system } = portal.services
  await putSite(system, 'harbour', SITE)
  await putPlan(system, 'metered', { ...PLAN, name: 'Metered', price: { base: '9', per_request: '0.002' } })
  await putPlan(system, 'elsewhere', { ...PLAN, sites: ['harbour'] })
  await stock(system, 'quay', { url: '/blog/tides', title: 'Tides', html: `<p>${numberedWords(400)}</p>` })
})

const offerAt = (url: string) => unsealOffer(portal.services, url.split('/').at(-1)!)

async function newSubscriber() {
  const { system } = portal.services
  const customerId = await portal.addCustomer()
  const link = await linkAgent(system, { customerId, scopes: ['read', 'subscribe', 'manage'] })
  const { id } = await grantLicense(system, { customer_id: customerId, plan: 'metered' })
  const bearer = (claims: object = {}) => ({ authorization: `Bearer ${link.newToken(claims)}` })
  return { id, customerId, link, bearer }
}

it.each([
  ['JPY', '1200', 1200],
  ['KWD', '1.5', 1500],
  ['USD', '9.995', 1000],
])('tells a fee in %s in whole minor units', (currency, base, amount) => {
  expect(tierPriceOf(priceInput.parse({ currency, base }))).toEqual({ amount, currency, interval: 'month' })
})

it("makes offers without storing them, each for its caller's customer if there is one", async () => {
  const { system, db } = portal.services
  const [agent, lab] = [await startAgent(), await licenseLab(system, { allowed_paths: ['/docs/'] })]
  const link = await linkAgent(system, { customerId: await portal.addCustomer(), scopes: ['read', 'subscribe'] })
  const { customer_id } = await getLicense(system, lab.id)
  const [post, body] = ['/v1/content/quay/tides', JSON.stringify(WISH)]
  const signed = await agent.sign(`${portal.url}/v1/subscribe`, { method: 'POST', body })

  const { offers } = (await get(post, await agent.sign(portal.url + post))).body
  expect(offers).toMatchObject([{ tier_id: 'metered', tier_name: 'Metered', price: PRICE }])
  expect(offers[0].features[0]).toContain('$0.002 a request')
  const asked = (await ask('POST', '/v1/subscribe', signed, body)).body
  expect(asked).toMatchObject({ status: 'pending_payment', subscription: { interval: 'month', tier_id: 'metered' } })
  expect(Date.parse(asked.checkout.expires_at) - portal.services.now()).toBeCloseTo(HOUR_MS, -6)
  expect([
    offerAt(offers[0].checkout_url),
    offerAt(asked.checkout.url),
    offerAt((await get(post, link.auth)).body.offers[0].checkout_url),
    offerAt((await ask('POST', '/v1/subscribe', lab.auth, WISH)).body.checkout.url),
  ]).toMatchObject([
    { holderId: null, signerUrl: agent.jwksUrl },
    { holderId: null, signerUrl: agent.jwksUrl, id: asked.checkout.session_id },
    { holderId: link.id, signerUrl: null },
    { holderId: customer_id, signerUrl: null },
  ])
  expect(await db.purchase.count()).toBe(0)

  const { checkout } = (await ask('POST', '/v1/subscribe', link.auth, WISH)).body
  expect(await db.purchase.findMany()).toMatchObject([{ id: checkout.session_id, linkId: link.id, licenseId: null }])
})

it('refuses what the caller may not do, and changes nothing', async () => {
  const { system, db } = portal.services
  const [own, other, lab] = [await newSubscriber(), await newSubscriber(), await licenseLab(system)]
  const teammate = await linkAgent(system, { customerId: own.customerId, scopes: ['manage'] })
  await db.membership.updateMany({ where: { userId: teammate.userId }, data: { role: 'member' } })
  const [all, ofSite] = [own.bearer(), own.bearer({ siteId: portal.gate().directory.siteForSlug('quay')!.id })]
  const [subscribe, list, cancel] = ['POST /v1/subscribe', 'GET /v1/entitlements', `DELETE /v1/entitlements/${own.id}`]
  const cases: [route: string, headers: object, verdict: string, body?: object][] = [
    [subscribe, {}, '403 agent_unauthorized', WISH],
    [subscribe, own.bearer({ scopes: ['read', 'manage'] }), '403 insufficient_scope', WISH],
    [subscribe, ofSite, '401 invalid_token', WISH],
    [subscribe, all, '409 conflict', WISH],
    [subscribe, all, '400 invalid_request', { publisher_id: 'quay' }],
    [subscribe, all, '404 not_found', { ...WISH, publisher_id: 'nobody' }],
    [subscribe, all, '404 not_found', { ...WISH, tier_id: 'elsewhere' }],
    [subscribe, lab.auth, '404 not_found', { ...WISH, tier_id: lab.plan }],
    [list, {}, '403 agent_unauthorized'],
    [list, own.bearer({ scopes: ['profile'] }), '403 insufficient_scope'],
    [list, ofSite, '401 invalid_token'],
    [cancel, own.bearer({ scopes: ['read', 'subscribe'] }), '403 insufficient_scope'],
    [cancel, ofSite, '401 invalid_token'],
    [cancel, other.bearer(), '404 not_found'],
    [cancel, teammate.auth, '403 forbidden'],
    [`DELETE /v1/entitlements/${lab.id}`, lab.auth, '403 forbidden'],
    ['DELETE /v1/entitlements/%00', all, '404 not_found'],
  ]
  for (const [route, headers, verdict, body] of cases) {
    const [method, path] = route.split(' ')
    expect([route, body, (await ask(method!, path!, headers, body)).verdict]).toEqual([route, body, verdict])
  }
  expect(await db.license.count({ where: { cancelsAt: { not: null } } })).toBe(0)
  const { headers } = await ask('DELETE', '/v1/entitlements/any', own.bearer({ scopes: ['read'] }))
  expect(headers['www-authenticate']).toContain('scope="read manage"')
})

it('shows a key or a signature its own license alone, and prices to no token that may only read', async () => {
  const { system } = portal.services
  const [lab, agent, path] = [await licenseLab(system), await startAgent(), '/v1/entitlements']
  const { customer_id } = await getLicense(system, lab.id)
  const second = await grantLicense(system, { customer_id, plan: 'metered' })
  const link = await linkAgent(system, { customerId: customer_id })
  const listed = async (headers: object) => (await get(path, headers)).body.entitlements
  const signed = () => agent.sign(portal.url + path)

  expect(await listed(await signed())).toEqual([])
  await createBinding(system, second.id, { directory: agent.jwksUrl })
  expect(await listed(await signed())).toMatchObject([{ id: second.id, price: PRICE }])
  expect(await listed(lab.auth)).toMatchObject([{ id: lab.id, status: 'active' }])
  const cancelling = await agent.sign(`${portal.url}${path}/${second.id}`, { method: 'DELETE' })
  expect((await ask('DELETE', `${path}/${second.id}`, cancelling)).verdict).toBe('403 forbidden')

  await suspendLicense(system, lab.id, { reason: 'Sample reason.' })
  await system.db.license.create({
    data: { ...(await pendingOn('elsewhere')), id: 'lcn_pending', customerId: customer_id },
  })
  const { body } = await get(path, link.auth)
  expect(body).toMatchObject({
    entitlements: [
      { id: second.id, status: 'active', can_read: true },
      { id: lab.id, status: 'expired', can_read: false },
    ],
    pending: [{ tier_id: 'elsewhere', awaiting: 'approval' }],
  })
  expect(JSON.stringify(body)).not.toMatch(/price|\$/)
})

async function pendingOn(slug: string) {
  const { id, planId, createdAt } = await portal.services.db.planVersion.findFirstOrThrow({ where: { plan: { slug } } })
  return { planId, planVersionId: id, createdAt, status: 'pending' as const }
}

it("cancels at the period's end, as often as asked, and reads until then", async () => {
  const { id, bearer } = await newSubscriber()
  const cancel = async () => (await ask('DELETE', `/v1/entitlements/${id}`, bearer())).body
  const read = async () => (await get('/v1/content/quay/tides', bearer())).status
  const [before] = (await get('/v1/entitlements', bearer())).body.entitlements
  expect(before).toMatchObject({ publisher_id: 'quay', publisher_name: 'The Quay', publisher_ids: ['quay', 'harbour'] })
  expect(before).toMatchObject({ id, tier_id: 'metered', status: 'active', price: PRICE, ends_at: null })

  const cancelled = { ...before, status: 'cancelled', renews_at: null, ends_at: before.renews_at }
  expect([await cancel(), await cancel(), await read()]).toEqual([cancelled, cancelled, 200])
  expect((await getLicense(portal.services.system, id)).cancels_at).toBe(before.renews_at)
  portal.wait(32 * DAY_MS)
  expect([await cancel(), await read()]).toEqual([{ ...cancelled, can_read: false }, 402])
})
