import { beforeAll, describe, expect, it, onTestFinished } from 'vitest'
import { loadShelf } from '@/lib/catalog/shelf'
import { putPlan } from '@/lib/licensing/plan-editing'
import { putSite } from '@/lib/licensing/sites'
import { DAY_MS, MINUTE_MS } from '@/lib/platform/clock'
import { numberedWords, stock } from '@/test/catalog'
import { useCatalogPortal } from '@/test/catalog-portal'
import { startNode } from '@/test/gate/node'
import { licenseLab } from '@/test/gate/publisher'
import { ucapClient } from '@/test/ucap'
import { MAX_BODY_BYTES } from '../calls/request-body'
import type { SearchResult } from './search'
import { tallyOf } from './tallies'

const portal = useCatalogPortal()
const { ask, get, search } = ucapClient(portal)

const nameOf = (result: SearchResult) => (result.type === 'post' ? result.post.title : result.publication.id)
const found = async (body: object, headers?: object) => (await search(body, headers)).body.results.map(nameOf)
const item = async (id: string, headers?: object) =>
  (await get(`/v1/catalog/item/${encodeURIComponent(id)}`, headers)).body
const lookUp = async (id: string) => (await ask('POST', '/v1/catalog/lookup', {}, { id, context: null })).body

beforeAll(async () => {
  const { system } = portal.services
  await putSite(system, 'pier', { name: 'Pier Notes', hosts: ['pier.example'], origin: 'sample', mode: 'enforce' })
  const plans = {
    free: { sites: ['quay'], allowed_paths: ['/free/'], forbidden_paths: ['/inner/'] },
    basic: { sites: ['quay'], allowed_paths: ['/free/', '/blog/'], price: { base: '5' } },
    yearly: { sites: ['quay'], allowed_paths: ['/blog/', '/data/'], price: { base: '240', interval: 'year' } },
    yen: { sites: ['pier'], allowed_paths: ['*'], price: { base: '700', currency: 'JPY' } },
    metered: { sites: ['quay'], allowed_paths: ['/metered/'], price: { per_request: '0.01' } },
  }
  for (const [slug, plan] of Object.entries(plans)) {
    await putPlan(system, slug, { name: slug, rate_limit: { requests: 1, seconds: 1 }, ...plan })
  }
  const post = (url: string, title: string, days: number, more = {}) => {
    const published_at = new Date(Date.now() - days * DAY_MS).toISOString()
    return { url, title, published_at, text: `${numberedWords(400)} tides`, ...more }
  }
  const media = [{ type: 'audio', url: '/paid.mp3', transcript: 'Spoken words' }]
  await stock(
    system,
    'quay',
    post('/free/ferry', 'Ferry', 0.5, { language: 'en-GB', categories: ['Boats', 'Sea'] }),
    post('/blog/tides', 'Tides', 3, {
      language: 'en',
      categories: ['Sea'],
      platform: 'ghost',
      external_id: 'abc',
      media,
    }),
    post('/data/depths', 'Depths', 20, { language: 'fr', platform: 'patreon', external_id: '123' }),
    post('/metered/gauge', 'Gauge', 60),
    post('/unsold/pier', 'Unsold', 100),
    post('/inner/memo', 'Memo', 1),
    post('/blog/hidden', 'Hidden', 1),
  )
  await stock(system, 'pier', post('https://old.example/tides', 'Pier tides', 200, { language: 'ja' }))
  await system.db.post.updateMany({ where: { slug: 'hidden' }, data: { isHidden: true } })
})

describe('search', () => {
  it('ranks posts, and tells only what anyone may know of them', async () => {
    const { body, text } = await search({
      query: 'tides',
      agent: { unknown: true },
      context: { mood: 1 },
      filters: null,
    })
    expect(body.results.map(nameOf)).toEqual(['Tides', 'Pier tides', 'Ferry', 'Depths', 'Gauge', 'Unsold'])
    expect(body).toMatchObject({ pagination: { total: 6, limit: 10, cursor: null }, messages: [] })
    const { post, publication } = body.results[0]
    expect(publication).toMatchObject({ id: 'pub_quay', title: 'The Quay' })
    expect(post).toMatchObject({ min_tier: 'basic', external_id: 'ghost:abc', category: ['Sea'], word_count: 401 })
    expect(post.teaser).toEqual({ text: numberedWords(150), word_count: 150, format: 'text' })
    expect(text).not.toMatch(/word151|Spoken|mp3/)
  })

  it('finds a publication by its name, with its tiers', async () => {
    expect(await found({ query: 'pier' })).toEqual(['pub_pier', 'Pier tides'])
    const [{ publication }] = (await search({ query: 'the QUAY' })).body.results
    expect(publication).toMatchObject({
      category: 'Sea',
      post_count: 5,
      price: { min: 0, max: 2000, currency: 'USD', interval: 'month' },
      tiers: [
        { id: 'free', price: { amount: 0 }, post_count: 1 },
        {
          id: 'metered',
          post_count: 1,
          features: expect.arrayContaining([expect.stringContaining('$0.01 a request')]),
        },
        { id: 'basic', price: { amount: 500 }, post_count: 2 },
        { id: 'yearly', price: { amount: 24_000, interval: 'year' }, post_count: 2 },
      ],
    })
  })

  it.each([
    [{ categories: ['boats', 'none'] }, 'pub_quay, Ferry'],
    [{ language: 'en' }, 'pub_quay, Ferry, Tides'],
    [{ language: 'JA' }, 'pub_pier, Pier tides'],
    [{ recency: '24h' }, 'pub_quay, Ferry'],
    [{ recency: '7d' }, 'pub_quay, Ferry, Tides'],
    [{ recency: '30d' }, 'pub_quay, Ferry, Tides, Depths'],
    [{ recency: '90d' }, 'pub_quay, Ferry, Tides, Depths, Gauge'],
    [{ tier_access: 'free' }, 'pub_quay, Ferry'],
    [{ tier_access: 'paid' }, 'pub_quay, pub_pier, Tides, Depths, Gauge, Pier tides'],
    [{ tier_access: 'any', price: {} }, 'pub_quay, pub_pier, Ferry, Tides, Depths, Gauge, Unsold, Pier tides'],
    [{ price: { max: 0 } }, 'pub_quay, Ferry'],
    [{ price: { max: 499 } }, 'pub_quay, Ferry, Gauge'],
    [{ price: { min: 500, max: 1999 } }, 'pub_quay, Tides'],
    [{ price: { min: 501, max: 2000 } }, 'pub_quay, Depths'],
    [{ price: { min: 700, max: 700, currency: 'jpy' } }, 'pub_pier, Pier tides'],
    [{ price: { min: 1 }, tier_access: 'free' }, ''],
  ])('filters by %j', async (filters, names) => {
    expect((await found({ filters })).join(', ')).toBe(names)
  })

  it.each([1, 2, 3, 8])('gives each result once in pages of %i', async (limit) => {
    const pages: string[][] = []
    let cursor: string | null = null
    do {
      const { body } = await search({ pagination: { limit, cursor } })
      expect(body.pagination).toMatchObject({ total: 8, limit })
      pages.push(body.results.map(nameOf))
      cursor = body.pagination.cursor
    } while (cursor)
    expect([pages.length, pages.flat()]).toEqual([Math.ceil(8 / limit), await found({})])
  })

  it('says where it does other than it was asked', async () => {
    const { body } = await search({ pagination: { limit: 26 }, context: { currency: 'EUR' } })
    expect(body).toMatchObject({
      pagination: { limit: 25 },
      messages: [{ code: 'LIMIT_REDUCED' }, { code: 'CURRENCY_NOT_CONVERTED' }],
    })
  })

  it('names a wrong value', async () => {
    const { cursor } = (await search({ pagination: { limit: 3 } })).body.pagination
    const cases = {
      query: [{ query: 7 }, { query: 'a'.repeat(1001) }, { query: '\0' }],
      'filters.recency': [{ filters: { recency: '1y' } }],
      'filters.tier_access': [{ filters: { tier_access: 'gold' } }],
      'filters.categories': [{ filters: { categories: 'Sea' } }],
      'filters.language': [{ filters: { language: 'English (UK)' } }],
      'filters.price.max': [{ filters: { price: { max: 9.99 } } }],
      'filters.price.min': [{ filters: { price: { min: 2, max: 1 } } }],
      'filters.price.currency': [{ filters: { price: { currency: 'dollars' } } }],
      'context.country': [{ context: { country: 'Britain' } }],
      'pagination.limit': [{ pagination: { limit: 0 } }],
      'pagination.cursor': [
        { pagination: { cursor: 'eyJvZmZzZXQiOjEwfQ==' } },
        { pagination: { cursor }, filters: { tier_access: 'paid' } },
      ],
    }
    for (const [field, bodies] of Object.entries(cases)) {
      for (const body of bodies) expect(Object.keys((await search(body)).body.error.fields)).toEqual([field])
    }
  })

  it('shows a licensee what its license covers besides', async () => {
    const { auth } = await licenseLab(portal.services.system, { allowed_paths: ['*'] })
    expect([await found({ query: 'memo' }), await found({ query: 'memo' }, auth)]).toEqual([[], ['Memo']])
    expect([(await item('slug:memo')).type, (await item('slug:memo', auth)).type]).toEqual(['error', 'post'])
    expect([await found({ query: 'hidden' }, auth), (await item('slug:hidden', auth)).type]).toEqual([[], 'error'])
  })
})

describe('lookup', () => {
  it('finds a post by every form of id, by GET and by POST', async () => {
    const { post } = await item('ghost:abc')
    expect(post).toMatchObject({
      title: 'Tides',
      min_tier: { id: 'basic', price: { amount: 500, currency: 'USD', interval: 'month' } },
      content_url: `/v1/content/quay/${post.id}`,
    })
    const url = 'https://quay.example/blog/tides'
    for (const id of [post.id, 'ghost:abc', 'slug:quay/tides', `url:${url}`, `url:${encodeURIComponent(url)}`, url]) {
      for (const look of [item, lookUp]) expect(await look(id), id).toMatchObject({ type: 'post', post, messages: [] })
    }
    expect((await get(`/v1/catalog/item/url:${encodeURIComponent(url)}?language=en`)).body.post).toEqual(post)
    expect((await item('patreon:123')).post.title).toBe('Depths')
    for (const host of ['old', 'pier'])
      expect((await item(`url:https://${host}.example/tides`)).post.title).toBe('Pier tides')
  })

  it("gives a slug to a site before a post, and to the oldest site's post before another's", async () => {
    for (const id of ['pub_pier', 'slug:pier', 'url:https://pier.example/']) {
      expect((await item(id)).publication).toMatchObject({ id: 'pub_pier', recent_posts: [{ title: 'Pier tides' }] })
    }
    expect(await item('slug:Tides')).toMatchObject({ post: { title: 'Tides' }, messages: [{ code: 'AMBIGUOUS_ID' }] })
    expect((await item('slug:pier/tides')).post.title).toBe('Pier tides')
    expect((await item('slug:quay/pier')).post.title).toBe('Unsold')
  })

  it('answers 200 and NOT_FOUND for an id that names nothing', async () => {
    const messages = [{ type: 'error', code: 'NOT_FOUND', message: expect.any(String), severity: 'recoverable' }]
    const urls = ['url:https://stranger.example/blog/tides', 'url:%', 'url:', 'url:%2F%00']
    for (const id of ['pub_none', 'post_1', 'slug:', 'ghost:123', "' OR 1=1", ...urls]) {
      const { status, body } = await ask('POST', '/v1/catalog/lookup', {}, { id })
      expect([status, body], id).toEqual([200, { type: 'error', publication: null, post: null, messages }])
    }
  })
})

it('is discovered at each site and at the portal, by links that lead somewhere', async () => {
  const node = await startNode(portal.services)
  onTestFinished(() => node.stop())
  const { publishers, ...atPortal } = (await get('/.well-known/ucap.json?site=pier')).body
  expect((await node.crawl('/.well-known/ucap.json', { host: 'pier.example' })).json()).toEqual(atPortal)
  expect(atPortal).toMatchObject({ publisher_id: 'pier', publisher_name: 'Pier Notes', ucap_server: portal.url })
  expect(Object.keys(atPortal.ucap.capabilities)).toHaveLength(5)
  expect([(await get('/.well-known/ucap.json')).body.publisher_id, publishers.length]).toEqual(['quay', 2])
  expect((await get(new URL(atPortal.catalog_url).pathname)).body.results.map(nameOf)).toEqual(['Pier tides'])
  expect((await get('/v1/publishers/quay/catalog?query=tides&limit=1')).body.results.map(nameOf)).toEqual(['Tides'])
  for (const target of ['/.well-known/ucap.json?site=dock', '/v1/publishers/dock/catalog']) {
    expect((await get(target)).verdict).toBe('404 not_found')
  }
})

it('answers every fault in JSON that a page may read', async () => {
  const replies = [
    await get('/v1/none'),
    await get('/v1/catalog/search'),
    await search('{"query":'),
    await search('[]'),
    await search(' '.repeat(MAX_BODY_BYTES + 1)),
  ]
  expect(replies.map(({ status }) => status)).toEqual([404, 405, 400, 400, 413])
  for (const { headers, code } of replies)
    expect([headers['access-control-allow-origin'], code]).toEqual(['*', expect.any(String)])
  expect(replies[1]?.headers.allow).toBe('POST, OPTIONS')
  const { status, headers } = await ask('OPTIONS', '/v1/content/quay/tides')
  expect([status, headers['access-control-allow-headers']]).toEqual([204, 'Authorization, *'])
})

it("counts a small site anew when it changes, and a large one's after a pause, behind the request", async () => {
  const { services } = portal
  await putSite(services.system, 'dock', { name: 'Dock', hosts: ['dock.example'], origin: 'sample', mode: 'enforce' })
  const shelf = await loadShelf(services)
  const counted = async (revision: bigint) => (await tallyOf(services, shelf, shelf.sites[2]!, revision)).posts
  await stock(services.system, 'dock', { url: '/a' })
  expect(await counted(1n)).toBe(1)
  await services.db.$executeRaw`INSERT INTO posts SELECT (jsonb_populate_record(post, jsonb_build_object(
    'id', 'post_' || n, 'address_key', n::text))).* FROM posts post, generate_series(1, 2000) n WHERE path = '/a'`
  expect([await counted(1n), await counted(2n)]).toEqual([1, 2001])
  await stock(services.system, 'dock', { url: '/b' })
  expect(await counted(3n)).toBe(2001)
  portal.wait(MINUTE_MS)
  expect(await counted(3n)).toBe(2001)
  await expect.poll(() => counted(3n)).toBe(2002)
})
