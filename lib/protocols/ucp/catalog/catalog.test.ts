import { beforeAll, describe, expect, test } from 'vitest'
import { createQuote } from '@/lib/billing/quotes'
import { archivePlan, putPlan, restorePlan } from '@/lib/licensing/plan-editing'
import { putSite } from '@/lib/licensing/sites'
import { PLAN, SITE } from '@/test/market'
import type { TestPlatform } from '@/test/ucp/platform'
import { NAMED, useUcpPortal, WAYS } from '@/test/ucp/portal'

const portal = useUcpPortal(NAMED)
let platform: TestPlatform

const PLANS = {
  taster: { name: 'Taster', uses: ['search'], sites: ['quay'], trial_days: 7 },
  answers: {
    name: 'Réponses',
    description: 'Ad-free pages. Not for training.',
    uses: ['ai-input'],
    sites: ['quay'],
    price: { per_request: '0.002' },
  },
  models: {
    name: 'Models',
    uses: ['ai-train'],
    sites: ['harbour'],
    allowed_paths: ['/archives/'],
    delivery: { bulk: true },
    price: { base: '12000', interval: 'year' },
    approval: 'manual',
  },
  premium: { name: 'Premium', allowed_paths: ['*'], price: { base: '500' }, trial_days: 14, terms: 'Sample terms.' },
  recent: { name: 'Recent', allowed_paths: ['*'], forbidden_paths: ['/archive/'], price: { base: '99.995' } },
  yen: { name: '朝刊の記事', uses: ['ai-index'], sites: ['quay'], price: { base: '5000', currency: 'JPY' } },
  dinar: { name: 'Corpus', uses: ['ai-index'], sites: ['quay'], price: { base: '12.345', currency: 'KWD' } },
  secret: { name: 'Secret training', listing: 'private' },
  retired: { name: 'Retired training' },
}
const EVERY = ['yen', 'dinar', 'taster', 'answers', 'recent', 'premium', 'models']

beforeAll(async () => {
  const { system } = portal.services
  await putSite(system, 'harbour', SITE)
  for (const [slug, plan] of Object.entries(PLANS)) await putPlan(system, slug, { ...PLAN, ...plan })
  await archivePlan(system, 'retired')
  platform = await portal.newPlatform({ lists: (name) => name.startsWith('dev.ucp.shopping.') })
})

const search = (body: object) => platform.call('search_catalog', { body })
const productOf = async (id: string) => (await platform.call('get_product', { body: { id } })).product
const idsOf = ({ products }) => products.map(({ id }) => id)
const codesOf = ({ messages = [] }) => messages.map(({ code }) => code)

test.each(WAYS)('a platform finds a plan, looks it up and reads it: $version over $transport', async (way) => {
  const own = await portal.newPlatform(way)
  const found = await own.call('search_catalog', { body: { query: 'bulk' } })
  const [{ id }] = found.products[0].variants
  expect([id, found.pagination]).toEqual(['models:year', { has_next_page: false, total_count: 1 }])
  expect(found.policies?.map(({ type }) => type.split('.').at(-1))).toEqual(
    way.version === '2026-08-25' ? ['billing', 'license'] : undefined,
  )
  expect(idsOf(await own.call('lookup_catalog', { body: { ids: [id] } }))).toEqual(['models'])
  const { product } = await own.call('get_product', { body: { id } })
  expect(product.variants[0].price).toEqual({ amount: 1_200_000, currency: 'USD' })

  const tooMany = await own.send('lookup_catalog', { body: { ids: Array.from({ length: 51 }, (_, at) => `p${at}`) } })
  expect([tooMany.status, tooMany.body.code]).toEqual([400, 'request_too_large'])
  expect(tooMany.rpcCode).toBe(way.transport === 'mcp' ? -32602 : undefined)
})

describe('search', () => {
  test.each([
    ['training', ['models', 'recent', 'premium']],
    ['I need a licence for fine-tuning our LLM', ['models', 'recent', 'premium']],
    ['RAG', ['answers', 'recent', 'premium']],
    ['archive', ['models', 'premium']],
    ['blogs', ['yen', 'dinar', 'taster', 'answers', 'recent', 'premium']],
    ['Harbour News', ['models', 'recent', 'premium']],
    ['https://harbour.example/ RAG', ['recent', 'premium']],
    ['free', ['taster']],
    ['free trial', ['premium']],
    ['pay per crawl', ['answers']],
    ['annual', ['models']],
    ['PREMIUM plan', ['premium']],
    ['models', ['models', 'yen', 'dinar', 'taster', 'answers', 'recent', 'premium']],
    ['corpus', ['models', 'dinar']],
    ['reponses', ['answers']],
    ['記事', ['yen']],
    ['*', EVERY],
    ['secret', []],
    ['retired', []],
    ["%_\\'", []],
  ])('“%s” finds the plans that it means, the best first', async (query, ids) => {
    const answer = await search({ query })
    expect(idsOf(answer)).toEqual(ids)
    expect(codesOf(answer)).not.toContain('partial_match')
  })

  test('says so when no plan fits every word', async () => {
    const answer = await search({ query: 'bulk podcasts' })
    expect([idsOf(answer), codesOf(answer)]).toEqual([['models'], ['partial_match']])
  })

  test.each([
    [{ categories: ['BULK', 'trial'] }, 'USD', ['premium', 'models'], false],
    [{ categories: ['ai-train'], price: { max: 50_000 } }, 'usd', ['recent', 'premium'], false],
    [{ categories: ['site:harbour'], price: { min: 10_001 } }, 'USD', ['premium', 'models'], false],
    [{ categories: ['shoes'] }, null, [], false],
    [{ price: { max: 0 } }, null, ['taster', 'answers'], false],
    [{ price: { min: 1, max: 10_000 } }, 'USD', ['recent', 'yen', 'dinar'], true],
    [{ categories: ['site:quay'], price: { min: 1, max: 4999 } }, 'JPY', ['dinar', 'recent', 'premium'], true],
    [{ categories: ['bulk'], price: { max: 1 } }, null, ['models'], true],
  ])('filters by %j in %s, and says when it cannot compare', async (filters, currency, ids, warns) => {
    const answer = await search({ filters, context: { currency } })
    expect([idsOf(answer), codesOf(answer).includes('price_filter_ignored')]).toEqual([ids, warns])
  })

  test('pages without a gap or a repeat, also when a plan leaves the first page', async () => {
    const page = (cursor?: string) => search({ query: '*', pagination: { limit: 3, cursor } })
    const first = await page()
    await archivePlan(portal.services.system, 'dinar')
    const second = await page(first.pagination.cursor)
    const third = await page(second.pagination.cursor)
    await restorePlan(portal.services.system, 'dinar')
    expect([first, second, third].flatMap(idsOf)).toEqual(EVERY)
    expect(third.pagination).toEqual({ has_next_page: false, total_count: 6 })

    const other = await platform.send('search_catalog', { body: { query: 'bulk', pagination: first.pagination } })
    expect([other.status, other.body.content]).toEqual([400, expect.stringContaining('same query')])
  })
})

test.each([
  ['search_catalog', {}, 'Give a query or a filter'],
  ['search_catalog', { query: ' ', filters: { categories: [], price: {}, colour: 'red' } }, 'Give a query or a filter'],
  ['search_catalog', { query: 'a'.repeat(1001) }, 'query: Use at most 1000'],
  ['search_catalog', { query: 'a\0' }, 'query: Remove the control'],
  ['search_catalog', { filters: { price: { min: 2, max: 1 } } }, 'min is above max'],
  ['search_catalog', { filters: { price: { max: 9.99 } } }, 'minor units'],
  ['search_catalog', { query: '*', pagination: { limit: 0 } }, 'pagination.limit'],
  ['search_catalog', { query: '*', pagination: { cursor: 'made up' } }, 'cursor of the previous page'],
  ['lookup_catalog', { ids: [] }, 'at least one id'],
  ['get_product', {}, 'id: Required'],
  ['get_product', { id: 'x', selected: ['a', 'A'].map((name) => ({ name, label: '' })) }, 'each option once'],
] as const)('%s refuses bad input (%#), and names the cause', async (operation, body, cause) => {
  const answer = await platform.send(operation, { body })
  expect([answer.status, answer.body.content]).toEqual([400, expect.stringContaining(cause)])
})

describe('lookup', () => {
  test('gives each product once, with each id that led to it', async () => {
    const ids = ['premium', 'premium:month', ...Array(60).fill('premium'), 'YEN:Month']
    const { products } = await platform.call('lookup_catalog', { body: { ids } })
    expect(products.map(({ variants }) => variants[0].inputs)).toEqual([
      [
        { id: 'premium', match: 'featured' },
        { id: 'premium:month', match: 'exact' },
      ],
      [{ id: 'YEN:Month', match: 'exact' }],
    ])
  })

  test('a private or archived plan, or another interval, looks missing', async () => {
    const ids = ['nothing', 'secret', 'retired:month', 'premium:year', 'premium:', '\0', '']
    const answer = await platform.call('lookup_catalog', { body: { ids } })
    expect(answer.products).toEqual([])
    expect(answer.messages).toEqual(ids.map((content) => ({ type: 'info', code: 'not_found', content })))
    const [unknown, ...others] = await Promise.all(
      ids.slice(0, 4).map((id) => platform.call('get_product', { body: { id } })),
    )
    expect(unknown.messages).toMatchObject([{ code: 'not_found', severity: 'unrecoverable' }])
    expect(others).toEqual([unknown, unknown, unknown])
  })

  test('applies filters after the ids', async () => {
    const filters = { price: { max: 10_000 } }
    const answer = await platform.call('lookup_catalog', { body: { ids: ['premium', 'recent'], filters } })
    expect([idsOf(answer), codesOf(answer)]).toEqual([['recent'], []])
    const { messages } = await platform.call('get_product', { body: { id: 'premium', filters } })
    expect(messages).toMatchObject([{ code: 'not_found', severity: 'recoverable' }])
  })

  test.each([
    ['premium', 'monthly', []],
    ['premium', 'Yearly', ['selection_relaxed']],
    ['premium:month', 'Yearly', []],
  ])('get_product for %s with %s selected gives the variant that exists', async (id, label, codes) => {
    const body = { id, selected: [{ name: 'Billing', label }], preferences: ['Billing'] }
    const answer = await platform.call('get_product', { body })
    expect(answer.product).toMatchObject({
      selected: [{ name: 'Billing', label: 'Monthly' }],
      options: [{ values: [{ label: 'Monthly', available: true, exists: true }] }],
    })
    expect(codesOf(answer)).toEqual(codes)
  })
})

describe('with no extension', () => {
  test.each([
    ['recent', 10_000, '100.00'],
    ['yen', 5000, '5000'],
    ['dinar', 12_345, '12.345'],
  ])("the price of %s is its quote's, in minor units", async (plan, amount, subtotal) => {
    const quote = await createQuote(portal.services.system, { plan })
    const price = { amount, currency: quote.currency }
    expect(quote.subtotal).toBe(subtotal)
    expect(await productOf(plan)).toMatchObject({ price_range: { min: price, max: price }, variants: [{ price }] })
  })

  test('a fee of 0 with a price per request is disclosed, and is not free', async () => {
    const { products, messages } = await platform.call('lookup_catalog', { body: { ids: ['taster', 'answers'] } })
    expect(products.map(({ variants }) => variants[0].title)).toEqual([
      'Taster: No charge',
      'Réponses: $0.002 a request',
    ])
    const content = expect.stringMatching(/not free.*billed after each month: \$0\.002 a request/)
    expect(messages).toMatchObject([{ presentation: 'disclosure', path: '$.products[1]', content }])
    expect(products[0].variants[0].description.plain).toBe('No charge.')
    expect(products[1]).not.toHaveProperty('license')
  })

  test.each([
    ['premium', /^\$500\.00 a month.*trial of 14 days.*renews every month until it is cancelled\.$/],
    ['models', /^\$12,000\.00 a year.*renews every year.*The publisher approves each order/],
    // No card can be saved here, so nothing vouches for its usage.
    ['answers', /The publisher approves each order/],
  ])('%s says how it recurs, its trial and its approval', async (id, words) => {
    expect((await productOf(id)).variants[0].description.plain).toMatch(words)
  })
})

test('an edit shows in the next answer', async () => {
  const edit = (plan: object) => putPlan(portal.services.system, 'passing', { ...PLAN, ...plan })
  await edit({ name: 'Ebb' })
  expect(idsOf(await search({ query: 'ebb' }))).toEqual(['passing'])
  await edit({ name: 'Flood' })
  expect([idsOf(await search({ query: 'ebb' })), idsOf(await search({ query: 'flood' }))]).toEqual([[], ['passing']])
  await edit({ name: 'Flood', listing: 'private' })
  expect(idsOf(await search({ query: 'flood' }))).toEqual([])
})

test('a page stays small with the largest plans, and get_product has the whole of one', async () => {
  const paths = (kind: string) => Array.from({ length: 500 }, (_, at) => `/${kind}${at}/`.padEnd(500, 'x/'))
  const byPath = paths('p').slice(0, 100)
  const { id } = await putPlan(portal.services.system, 'huge', {
    ...PLAN,
    name: 'Huge',
    allowed_paths: paths('a'),
    forbidden_paths: paths('f'),
    price: { paths: byPath.map((path) => ({ path, per_request: '1' })) },
    terms: 'T'.repeat(100_000),
  })
  const { db } = portal.services
  const plan = await db.plan.findUniqueOrThrow({ where: { id } })
  const small = await db.planVersion.findFirstOrThrow({ where: { name: 'Taster' } })
  const copies = Array.from({ length: 55 }, (_, at) => `copy${at}`)
  await db.plan.createMany({ data: copies.map((slug) => ({ ...plan, id: slug, slug })) })
  await db.planVersion.createMany({ data: copies.map((slug) => ({ ...small, id: `${id}${slug}`, planId: slug })) })

  const extended = await portal.newPlatform()
  const listed = await extended.call('search_catalog', { body: { query: 'huge a499' } })
  expect(listed.products[0].license.paths.forbidden).toEqual({ items: paths('f').slice(0, 3), total_count: 500 })
  expect(JSON.stringify(listed).length).toBeLessThan(15_000)
  const { license } = (await extended.call('get_product', { body: { id: 'huge' } })).product
  expect([license.paths.forbidden.items.length, license.terms_text.length]).toEqual([500, 100_000])
  expect((await search({ query: '*' })).products).toHaveLength(10)
  expect((await search({ query: '*', pagination: { limit: 1000 } })).products).toHaveLength(50)
})
