import { beforeAll, describe, expect, test } from 'vitest'
import { updateProgramme } from '@/lib/billing/loyalty/editing'
import { grantDiscount } from '@/lib/licensing/discounts/discounts'
import { grantLicense } from '@/lib/licensing/license-grants'
import { putPlan } from '@/lib/licensing/plan-editing'
import { putSite } from '@/lib/licensing/sites'
import { linkAgent } from '@/test/agents'
import { joinProgramme, PROGRAMME } from '@/test/loyalty'
import { PLAN, SITE } from '@/test/market'
import { discoverBusiness, type TestPlatform } from '@/test/ucp/platform'
import { NAMED, useUcpPortal } from '@/test/ucp/portal'
import { ajvFor, HAS_SCHEMAS, VERSIONS, type Version, validate, validateAnswer } from '@/test/ucp/schemas'
import { licenseMembers } from './license-members'
import { licenseExtensionOf, loyaltyClaimOf } from './naming'

const [AUGUST, APRIL] = VERSIONS
const LICENSE = 'example.harbour.licensing.shopping.license'
const CLAIM = 'example.harbour.licensing.loyalty'
const SUBSCRIPTION = 'dev.ucap.content.subscription'
const LOYALTY = 'dev.ucp.common.loyalty'
const CHECKOUT_SCOPE = 'dev.ucp.shopping.checkout:manage'

const portal = useUcpPortal(NAMED)
const platforms: Record<string, TestPlatform> = {}

beforeAll(async () => {
  const { system } = portal.services
  await putSite(system, 'harbour', { ...SITE, public_url: 'https://harbour.example' })
  await putPlan(system, 'flat', { ...PLAN, price: { base: '500' } })
  await putPlan(system, 'full', {
    ...PLAN,
    sites: ['harbour'],
    forbidden_paths: ['/blog/private/'],
    uses: ['ai-train'],
    quota: { requests: 1000, on_exceed: 'overage' },
    price: { base: '100', overage_per_1000: '2', paths: [{ path: '/blog/long/', per_request: '0.005' }] },
    contract: { attribution_required: true, retention_days: 30 },
    trial_days: 14,
    terms: 'Sample terms.',
  })
  await updateProgramme(system, PROGRAMME)
  for (const version of VERSIONS) platforms[version] = await portal.newPlatform({ version })
  platforms.plain = await portal.newPlatform({ lists: (name) => name.startsWith('dev.ucp.shopping.') })
})

const reach = (url: string) => url.replace(NAMED.config.portalUrl, portal.url)
const wish = (id: string, more: object = {}) => ({ line_items: [{ item: { id }, quantity: 1 }], ...more })
const open = (body: object, token?: string, platform = platforms[AUGUST]) =>
  platform.call('create_checkout', { body, token })
const withCode = ({ messages = [] }, code: string) => messages.filter((message) => message.code === code)

test.each([
  ['https://news.example', 'example.news', 'example.news'],
  ['https://Licensing.News.example.:8443', 'example.news.licensing', 'example.news.licensing'],
  ['https://daily-news.example', 'example.daily-news', /no hyphen/],
  ['https://24h.example', 'example.24h', /starts with a digit/],
  ['https://bücher.example', 'example.xn--bcher-kva', /no hyphen/],
  ['https://_portal.example', /letters and digits/, /no hyphen/],
  ['https://203.0.113.7', /an IP address/, /an IP address/],
  ['https://[2001:db8::1]', /an IP address/, /an IP address/],
  ['https://localhost', /not a public domain/, /not a public domain/],
  ['https://portal.localhost', /not a public domain/, /not a public domain/],
  ['https://shop.ucp.dev', /reserved/, /reserved/],
  ['http://news.example', /needs HTTPS/, /needs HTTPS/],
])('%s names the extension in each version, or is told why not', (url, ...wanted) => {
  const told = VERSIONS.map((version) => licenseExtensionOf(url, version))
  expect(told.map(({ capability, reason }) => capability?.name ?? reason)).toEqual(
    wanted.map((one) => (typeof one === 'string' ? `${one}.shopping.license` : expect.stringMatching(one))),
  )
  expect(loyaltyClaimOf(url)).toMatch(/^(?:example\.[a-z0-9.-]+|internal\.wayleave)\.loyalty$/)
})

describe.each(VERSIONS)('the license extension in %s', (version) => {
  const entry = () => platforms[version].business.ucp.capabilities[LICENSE][0]
  const fetchSchema = (headers = {}) => fetch(reach(entry().schema), { headers, redirect: 'error' })

  test('is named from the host of its schema and its page, and served as a profile is', async () => {
    for (const url of [entry().schema, entry().spec].map((written) => new URL(written))) {
      expect(url.protocol).toBe('https:')
      expect(LICENSE.startsWith(`${url.hostname.split('.').toReversed().join('.')}.`)).toBe(true)
    }
    const { headers } = await fetchSchema()
    expect(Number(/^public, max-age=(\d+)$/.exec(headers.get('cache-control')!)?.[1])).toBeGreaterThanOrEqual(60)
    expect((await fetchSchema({ 'if-none-match': headers.get('etag') })).status).toBe(304)
  })

  test("has a schema that follows UCP's rules for authors", async () => {
    const schema = await (await fetchSchema()).json()
    const exactly = { min: version, max: version }
    expect(schema).toMatchObject({
      $schema: 'https://json-schema.org/draft/2020-12/schema',
      $id: entry().schema,
      title: expect.any(String),
      description: expect.any(String),
      name: LICENSE,
      version: entry().version,
      requires: { protocol: exactly },
    })
    expect(schema.version).toMatch(/^\d{4}-\d\d-\d\d$/)
    expect(schema.requires.capabilities).toEqual(Object.fromEntries(entry().extends.map((name) => [name, exactly])))
    for (const parent of entry().extends) {
      const file = parent.replace('dev.ucp.shopping.', '').replace('.', '_')
      const [base, added] = schema.$defs[parent].allOf
      expect(JSON.stringify(base)).toContain(`"$ref":"https://ucp.dev/${version}/schemas/shopping/${file}.json`)
      expect(added.type).toBe('object')
    }
    const holders = [schema.$defs.licensed_product, schema.$defs['dev.ucp.shopping.checkout'].allOf[1]]
    expect(holders.map(({ properties }) => properties.license.ucp_request)).toEqual(['omit', 'omit'])
    // Its parts have no name or version of their own; strings and objects stay open; `ucp` is a reserved member.
    expect(Object.values<object>(schema.$defs).filter((part) => 'name' in part || 'version' in part)).toEqual([])
    expect(JSON.stringify(schema)).not.toMatch(/"(?:enum|const|additionalProperties|unevaluatedProperties|ucp)":/)
    if (!HAS_SCHEMAS) return
    expect((await ajvFor(version)).validateSchema(schema)).toBe(true)
    await validate(version, 'ucp.json#/$defs/requires', schema.requires)
  })

  test('tells the same terms in the catalog and on a checkout, whatever a platform sends', async () => {
    const platform = platforms[version]
    const { product } = await platform.call('get_product', { body: { id: 'full' } })
    const { terms_text, ...license } = product.license
    const one = (item: unknown) => ({ items: [item], total_count: 1 })
    expect(terms_text).toBe('Sample terms.')
    expect(license).toMatchObject({
      plan_version: 1,
      uses: ['ai-train'],
      sites: one({ id: 'harbour', name: 'Harbour News', url: 'https://harbour.example' }),
      paths: { allowed: one('/blog/'), forbidden: one('/blog/private/') },
      rate_limit: { requests: 100, seconds: 60 },
      quota: { requests: 1000, on_exceed: 'overage' },
      billing: {
        trial_days: 14,
        overage_per_1000: '2.00',
        by_path: one({ path: '/blog/long/', per_request: '0.005' }),
      },
      contract: { attribution_required: true, retention_days: 30 },
    })
    const checkout = await open(wish('full:month', { license: { uses: ['all'] } }), undefined, platform)
    expect(checkout.license).toEqual(license)
  })

  test.runIf(HAS_SCHEMAS)('has a schema that rejects a wrong answer', async () => {
    const platform = platforms[version]
    for (const [operation, body, holderOf] of [
      ['search_catalog', { query: '*' }, (answer) => answer.products[0]],
      ['lookup_catalog', { ids: ['full'] }, (answer) => answer.products[0]],
      ['get_product', { id: 'full' }, (answer) => answer.product],
      ['create_checkout', wish('full'), (answer) => answer],
    ] as const) {
      const answer = await platform.call(operation, { body })
      holderOf(answer).license.billing.per_request = 0.002
      await expect(validateAnswer(version, operation, answer)).rejects.toThrow(
        /license\.json.*per_request must be string/,
      )
    }
  })
})

test('a version that does not exist has no schema, and the page lists the members of the one that does', async () => {
  expect((await fetch(`${portal.url}/ucp/schemas/2026-01-23/license.json`)).status).toBe(404)
  const types = Object.fromEntries(licenseMembers().map(({ path, type }) => [path, type]))
  expect(types).toMatchObject({
    uses: 'array of strings',
    sites: 'list of {id, name, url}',
    'quota.requests': 'integer',
    'billing.per_gb': 'amount',
  })
})

describe("UCAP's subscription extension", () => {
  test("has the same entry in both profiles as in UCAP's discovery document", async () => {
    const { ucap } = await (await fetch(`${portal.url}/.well-known/ucap.json`)).json()
    const [entry] = ucap.capabilities[SUBSCRIPTION]
    expect([entry.version, new URL(entry.schema).origin]).toEqual(['2026-02-06', 'https://ucap.dev'])
    for (const version of VERSIONS) expect(platforms[version].business.ucp.capabilities[SUBSCRIPTION]).toEqual([entry])
  })

  test.each(VERSIONS)('describes the line item in %s, and a client cannot choose its trial', async (version) => {
    const subscription = { tier_id: 'full', interval: 'month', trial_period_days: 14 }
    const asked = { subscription: { ...subscription, trial_period_days: 90 }, publisher_id: 'pub_harbour' }
    const checkout = await open(wish('full', asked), undefined, platforms[version])
    expect(checkout).toMatchObject({ status: 'requires_escalation', subscription, publisher_id: 'harbour' })
    expect(withCode(checkout, 'trial_not_accepted')).toMatchObject([{ type: 'warning' }])
  })

  test.each([
    [{ subscription: { tier_id: 'flat', interval: 'month' } }, '$.subscription.tier_id'],
    [{ subscription: { tier_id: 'full', interval: 'year' } }, '$.subscription.interval'],
    [{ publisher_id: 'quay' }, '$.publisher_id'],
  ])('%j contradicts the line item, until an update puts it right', async (asked, path) => {
    const { id, ...checkout } = await open(wish('full', asked))
    expect([checkout.status, checkout.subscription.tier_id]).toEqual(['incomplete', 'full'])
    expect(withCode(checkout, 'subscription_mismatch')).toMatchObject([{ severity: 'recoverable', path }])
    const fixed = await platforms[AUGUST].call('update_checkout', { id, body: wish('full') })
    expect(fixed.status).toBe('requires_escalation')
  })

  test.each([
    { subscription: 'monthly' },
    { publisher_id: 'a\0' },
    { context: { eligibility: Array(51).fill('a.b') } },
  ])('malformed input (%#) is refused by its name', async (asked) => {
    const { status, body } = await platforms[AUGUST].send('create_checkout', { body: wish('full', asked) })
    expect([status, body.content]).toEqual([400, expect.stringContaining(Object.keys(asked)[0]!)])
  })
})

test('a platform with no extension buys, is neither heard nor told in one, and still gets the policies', async () => {
  const checkout = await open(
    wish('full', { subscription: 'nonsense', publisher_id: 'quay' }),
    undefined,
    platforms.plain,
  )
  expect(checkout.status).toBe('requires_escalation')
  expect(['subscription', 'publisher_id', 'license', 'loyalty'].filter((name) => name in checkout)).toEqual([])
  const [billing, license] = checkout.policies
  expect(billing.description.plain).toMatch(/\$100\.00 a month.*\$0\.005 a request.*14 days.*renews/)
  expect(license.description.plain).toMatch(/Harbour News.*AI training.*at most 30 days/)
})

describe('loyalty', () => {
  const tokens = { member: '', browsing: '', ofProfile: '', reading: '', newcomer: '' }
  let memberId = ''

  beforeAll(async () => {
    const { services } = portal
    const { system } = services
    memberId = await portal.addCustomer('lab')
    await joinProgramme({ system, work: portal.work, advance: (ms) => services.clock.advance(ms) }, { id: memberId })
    await grantDiscount(system, { customer_id: memberId, name: 'Side letter', amount_off: '50', currency: 'USD' })
    const link = await linkAgent(services, { customerId: memberId, scopes: [CHECKOUT_SCOPE] })
    tokens.member = link.token
    tokens.browsing = link.newToken({ scopes: ['dev.ucp.shopping.catalog.lookup:read'] })
    const [{ config }] = platforms[AUGUST].business.ucp.capabilities['dev.ucp.common.identity_linking']
    tokens.ofProfile = link.newToken({ scopes: Object.keys(config.scopes) })
    tokens.reading = link.newToken({ scopes: ['read'] })
    const customerId = await portal.addCustomer('lab')
    tokens.newcomer = (await linkAgent(services, { customerId, scopes: [CHECKOUT_SCOPE] })).token
    await putPlan(system, 'tried', { ...PLAN, listing: 'private', price: { base: '1' }, trial_days: 7 })
    await grantLicense(system, { customer_id: customerId, plan: 'tried', trial_days: 7 })
  })

  const usd = (amount: number) => ({ amount, currency: 'USD' })
  const flat = (token?: string, context?: object, platform = platforms[AUGUST]) =>
    platform.call('get_product', { body: { id: 'flat', context }, token })
  const totalOf = ({ totals }) => totals.find(({ type }) => type === 'total').amount

  test("a linked member's tier, price and forecast agree in the catalog and on a checkout that only they can read", async () => {
    const [answer, checkout] = [await flat(tokens.member), await open(wish('flat'), tokens.member)]
    expect(answer.product.variants[0]).toMatchObject({ price: usd(40_000), list_price: usd(50_000) })
    expect(answer.product.list_price_range.min).toEqual(usd(50_000))
    expect([totalOf(checkout), checkout.line_items[0].item.price]).toEqual([40_000, 50_000])
    expect(checkout.loyalty).toEqual(answer.loyalty)
    const benefits = [
      { id: 'discount', description: '10% off every license' },
      { id: 'reward', description: '2% back in rewards' },
    ]
    // 2% of the 380.00 that is left once 20.00 in rewards are spent.
    const breakdown = [
      { id: 'reward', benefit_id: 'reward', amount: 760, description: '2% back in rewards, as Silver' },
    ]
    const currency = { name: 'Harbour Club credit', code: 'USD', decimal_places: 2 }
    expect(checkout.loyalty).toEqual({
      [CLAIM]: {
        id: expect.stringMatching(/^mem_[0-9a-f]+$/),
        name: 'Harbour Club',
        provisional: false,
        display_id: `****${memberId.slice(-4)}`,
        tiers: [{ id: '1', name: 'Silver', benefits }],
        rewards: [{ currency, earning_forecast: { amount: 760, breakdown } }],
      },
    })
    expect(withCode(checkout, 'membership_benefit_eligible')).toHaveLength(1)

    for (const token of [undefined, tokens.newcomer]) {
      const { body } = await platforms[AUGUST].send('get_checkout', { id: checkout.id, token })
      expect(JSON.stringify(body)).not.toMatch(/Silver|Side letter/)
    }
  })

  test("search filters by the member's own price, which no cache may keep and nobody else gets", async () => {
    const body = { filters: { price: { min: 40_000, max: 40_000 } } }
    const own = await platforms[AUGUST].send('search_catalog', { body, token: tokens.member })
    expect(own.body).toMatchObject({ products: [{ id: 'flat' }], loyalty: { [CLAIM]: { provisional: false } } })
    expect(own.headers.get('cache-control')).toContain('no-store')
    for (const token of [undefined, tokens.newcomer]) {
      expect((await platforms[AUGUST].call('search_catalog', { body, token })).products).toEqual([])
      expect((await flat(token)).product.variants[0]).not.toHaveProperty('list_price')
    }
  })

  test.each([
    ["the catalog's scope sees the tier, and not a negotiated discount", 'browsing', 45_000, 'Silver'],
    ['just the scopes that our profile lists sees the same', 'ofProfile', 45_000, 'Silver'],
    ['a scope for content sees neither', 'reading', 50_000, undefined],
  ] as const)('a token with %s', async (_, name, amount, tier) => {
    const { product, loyalty } = await flat(tokens[name])
    expect([product.variants[0].price, loyalty?.[CLAIM].tiers[0].name]).toEqual([usd(amount), tier])
  })

  test('a linked buyer in no tier is verified, and is promised no second trial', async () => {
    const { product, loyalty } = await platforms[AUGUST].call('get_product', {
      body: { id: 'full' },
      token: tokens.newcomer,
    })
    expect(loyalty[CLAIM]).toMatchObject({
      provisional: false,
      tiers: [],
      rewards: [{ earning_forecast: { amount: 0 } }],
    })
    expect(product.license.billing.trial_days).toBe(0)
    expect(product.description.plain).not.toContain('trial')
  })

  test('an unproven claim changes no price, and blocks nothing', async () => {
    const context = { eligibility: [CLAIM, 'org.school.student'] }
    const answer = await flat(undefined, context)
    expect(answer.product.variants[0].price).toEqual(usd(50_000))
    expect(answer.loyalty).toEqual({ [CLAIM]: { id: 'unverified', name: 'Harbour Club', provisional: true } })
    expect(answer.messages).toMatchObject([{ type: 'warning', code: 'membership_benefit_ineligible' }])

    const checkout = await open(wish('flat', { context }))
    expect([checkout.status, totalOf(checkout), checkout.loyalty]).toEqual(['requires_escalation', 50_000, undefined])
    expect(withCode(checkout, 'eligibility_not_accepted')).toMatchObject([{ type: 'warning' }, { type: 'warning' }])
    const proven = await open(wish('flat', { context: { eligibility: [CLAIM] } }), tokens.member)
    expect(withCode(proven, 'eligibility_not_accepted')).toEqual([])
  })

  test('without the extension a member has the same price, and no membership is told', async () => {
    for (const platform of [platforms[APRIL], platforms.plain]) {
      const answer = await flat(tokens.member, { eligibility: [CLAIM] }, platform)
      expect([answer.product.variants[0].price, answer.loyalty]).toEqual([usd(40_000), undefined])
    }
  })

  test('is advertised only in August, and only while the programme is on', async () => {
    const has = async (version: Version) =>
      LOYALTY in (await discoverBusiness(`${portal.url}/.well-known/ucp`, version, reach)).ucp.capabilities
    expect([await has(AUGUST), await has(APRIL)]).toEqual([true, false])
    await updateProgramme(portal.services.system, { enabled: false })
    expect(await has(AUGUST)).toBe(false)
    expect(await flat(tokens.member, { eligibility: [CLAIM] })).not.toHaveProperty('loyalty')
  })
})
