import { describe, expect, it } from 'vitest'
import { putPlan } from '@/lib/licensing/plan-editing'
import { putSite } from '@/lib/licensing/sites'
import { LIMITS } from '@/lib/platform/throttle'
import { numberedWords, stock } from '@/test/catalog'
import { newMarket, PLAN, SITE } from '@/test/market'
import { isListed } from '../coverage'
import { loadFacets } from '../search/facets'
import { getCatalogSettings, updateCatalogSettings } from '../settings'
import { loadShelf } from '../shelf'
import { savePost, savePostBatch } from './adding'
import { browsePosts, countCatalogVisit } from './browsing'
import { removePost, updatePost } from './editing'
import { getPost, listPosts, listSitePosts } from './reading'
import { areTeasersDue, recutTeasers } from './recut-pass'

const TEXT = numberedWords(400)

async function newCatalog() {
  const market = await newMarket()
  const { system } = market
  await putSite(system, 'harbour', SITE)
  const actions = async () => {
    const entries = await system.db.auditEntry.findMany({ where: { action: { startsWith: 'post.' } } })
    return entries.map(({ action }) => action).toSorted()
  }
  return { ...market, actions }
}

async function newStockedCatalog() {
  const catalog = await newCatalog()
  const { system } = catalog
  await putSite(system, 'quay', { ...SITE, hosts: ['quay.example'] })
  await putPlan(system, 'free', { ...PLAN, name: 'Free' })
  const price = { base: '5', paths: [{ path: '/docs/', per_request: '0.02' }] }
  await putPlan(system, 'paid', {
    ...PLAN,
    allowed_paths: ['/blog/', '/docs/'],
    forbidden_paths: ['/docs/internal/'],
    price,
  })
  await putPlan(system, 'deal', { ...PLAN, allowed_paths: ['/research/'], listing: 'private' })
  const [, , , , hidden] = await stock(
    system,
    'harbour',
    { url: '/blog/tides', text: TEXT, categories: ['Sea'], language: 'en-GB', published_at: '2026-01-15T23:00:00Z' },
    { url: '/docs/berths?v=2', language: 'de', media: [{ type: 'audio', url: '/hush.mp3', transcript: 'Spoken.' }] },
    { url: '/docs/internal/pay', categories: ['Salaries'] },
    { url: '/research/silt' },
    { url: '/blog/draft', categories: ['Drafts'] },
  )
  await stock(system, 'quay', { url: '/blog/nets' })
  await updatePost(system, hidden!.id, { is_hidden: true })
  return { ...catalog, hiddenId: hidden!.id }
}

const namesOf = ({ data }: { data: { title: string; url: string }[] }) =>
  data
    .map(({ url }) => new URL(url).pathname.split('/').at(-1)!)
    .toSorted()
    .join(' ')

describe('staff', () => {
  it('find posts by each filter, with their lowest plans', async () => {
    const { viewer, hiddenId } = await newStockedCatalog()
    const cases: [object, string][] = [
      [{}, 'berths draft pay silt tides'],
      [{ hidden: 'true' }, 'draft'],
      [{ search: 'word399' }, 'tides'],
      [{ search: '/docs' }, 'berths pay'],
      [{ search: 'https://harbour.example/docs/berths?v=2' }, 'berths'],
      [{ search: '/a%00' }, ''],
      [{ search: hiddenId }, 'draft'],
      [{ category: 'SEA', language: 'en', from: '2026-01-15', to: '2026-01-15' }, 'tides'],
      [{ medium: 'audio' }, 'berths'],
      [{ plan: 'paid', hidden: 'false' }, 'berths tides'],
      [{ plan: 'deal' }, 'silt'],
      [{ on_sale: 'false' }, 'pay silt'],
    ]
    for (const [query, names] of cases) {
      expect(namesOf(await listSitePosts(viewer, 'harbour', query)), JSON.stringify(query)).toBe(names)
    }
    const { data, total } = await listPosts(viewer)
    expect(total).toBe(6)
    expect(Object.fromEntries(data.map((post) => [post.slug, post]))).toMatchObject({
      nets: { site: 'quay', lowest_plan: { slug: 'free' } },
      berths: { lowest_plan: { slug: 'paid', price: { per_request: '0.02' } } },
      pay: { lowest_plan: null, is_listed: false },
      silt: { lowest_plan: null, is_listed: true },
    })

    const { next_cursor: cursor } = await listPosts(viewer, { limit: 4 })
    expect((await listPosts(viewer, { cursor })).data).toHaveLength(2)
    const refusals = {
      cursor: { cursor, hidden: true },
      plan: { plan: 'no' },
      site: { site: 'no' },
      medium: { medium: 'x' },
    }
    for (const [field, query] of Object.entries(refusals))
      await expect(listPosts(viewer, query)).rejects.toThrow(`${field}: `)
  })

  it('add, edit, hide and remove a post, and each change is audited once', async () => {
    const { admin, system, actions } = await newCatalog()
    const post = { url: '/blog/tides', title: 'Tides', text: TEXT }
    const { id, outcome } = await savePost(admin, 'harbour', post)
    expect(outcome).toBe('created')
    expect(await savePost(admin, 'harbour', post)).toMatchObject({ id, outcome: 'unchanged', text: TEXT })
    await expect(savePost(admin, 'harbour', { ...post, text: 'Lost' }, { mustBeNew: true })).rejects.toThrow(
      'already has',
    )

    await expect(updatePost(admin, id, { teaser: `All: ${TEXT}`, is_hidden: true })).rejects.toThrow(
      /^teaser: .*whole post/,
    )
    await expect(savePost(admin, 'harbour', { url: post.url, teaser: TEXT })).rejects.toThrow('whole post')
    const byHand = { teaser: 'On the moon.', teaser_words: 3, is_teaser_automatic: false, is_hidden: false, text: TEXT }
    expect(await updatePost(admin, id, { teaser: byHand.teaser })).toMatchObject(byHand)
    expect(await updatePost(admin, id, { teaser: null })).toMatchObject({ teaser: numberedWords(150) })

    const revisionOf = async () => (await system.db.post.findFirstOrThrow()).revision
    const before = await revisionOf()
    await updatePost(admin, id, { is_hidden: true })
    await updatePost(admin, id, { is_hidden: true, teaser: '' })
    expect(await revisionOf()).toBeGreaterThan(before)
    expect(await savePost(admin, 'harbour', { ...post, title: 'Ebb' })).toMatchObject({
      outcome: 'updated',
      is_hidden: true,
    })
    expect(await updatePost(admin, id, { is_hidden: false })).toMatchObject({ is_listed: true })

    await removePost(admin, id)
    for (const call of [getPost(admin, id), removePost(admin, id), updatePost(admin, id, {}), getPost(admin, '\0')].map(
      (call) => call.catch((error) => error),
    )) {
      expect(await call).toMatchObject({ code: 'not_found' })
    }
    const done = ['created', 'hidden', 'removed', 'shown', 'teaser_changed', 'teaser_changed', 'updated']
    expect(await actions()).toEqual(done.map((verb) => `post.${verb}`))
  })

  it('save the sound rows of a batch, and are told of each other one', async () => {
    const { admin, actions } = await newCatalog()
    const posts = [
      { url: '/a' },
      { url: '/b', language: '?' },
      7,
      { url: '/c', text: 'All of it', teaser: 'all of it' },
      { url: '/a/', title: 'A' },
    ]
    const { saved, refused } = await savePostBatch(admin, 'harbour', { posts })
    expect(saved).toMatchObject([
      { index: 0, outcome: 'created' },
      { index: 4, id: saved[0]?.id, outcome: 'updated' },
    ])
    expect(refused.map(({ index, url, fields }) => [index, url, ...Object.keys(fields)])).toEqual([
      [1, '/b', 'language'],
      [2, null, ''],
      [3, '/c', 'teaser'],
    ])
    expect(await savePostBatch(admin, 'harbour', { posts: [{}] })).toMatchObject({ saved: [], refused: { length: 1 } })
    await expect(savePostBatch(admin, 'harbour', { posts: Array(201).fill({ url: '/a' }) })).rejects.toThrow('1 to 200')
    await expect(savePostBatch(admin, 'none', { posts })).rejects.toThrow('no such site')
    expect(await actions()).toEqual(['post.batch_saved'])
  })

  it('alone may read, and only admins may change', async () => {
    const { viewer, anonymous, newLab } = await newCatalog()
    const { owner } = await newLab()
    const changes = [savePost, savePostBatch, updatePost, removePost, updateCatalogSettings]
    const reads = [getPost, listPosts, listSitePosts, getCatalogSettings]
    for (const call of [...changes, ...reads]) {
      await expect(call(anonymous, 'harbour', {})).rejects.toMatchObject({ code: 'unauthenticated' })
      await expect(call(owner, 'harbour', {})).rejects.toMatchObject({ code: 'forbidden' })
    }
    for (const call of changes) await expect(call(viewer, 'harbour', {})).rejects.toMatchObject({ code: 'forbidden' })
  })
})

it('cuts the automatic teasers anew when the setting changes, and nothing else', async () => {
  const { admin, system } = await newCatalog()
  const posts = Array.from({ length: 60 }, (_, index) => ({ url: `/${index}`, text: numberedWords(30) }))
  await stock(system, 'harbour', ...posts, { url: '/own', text: TEXT, teaser: 'By hand.' })
  await expect(updateCatalogSettings(admin, { teaser_words: 501 })).rejects.toThrow('teaser_words: ')
  await updateCatalogSettings(admin, { free_per_hour: 5 })
  expect(await areTeasersDue(system)).toBe(false)

  await updateCatalogSettings(admin, { teaser_words: 2 })
  await recutTeasers(system, new AbortController().signal)
  const groups = await system.db.post.groupBy({
    by: ['teaser', 'excerpt', 'revision'],
    _count: true,
    orderBy: { teaser: 'asc' },
  })
  expect(groups).toEqual([
    { teaser: 'By hand.', excerpt: 'By hand.', revision: 1n, _count: 1 },
    { teaser: 'word1 word2', excerpt: 'word1 word2…', revision: 1n, _count: 60 },
  ])
  expect(await areTeasersDue(system)).toBe(false)
  expect(await getCatalogSettings(admin)).toMatchObject({ teaser_words: 2, free_per_hour: 5 })
})

it('shows the public only what is listed, no paid text and no private plan, and not without end', async () => {
  const { anonymous, system, advance } = await newStockedCatalog()
  const shelf = await loadShelf(system)
  const list = await browsePosts(anonymous, shelf)
  expect(namesOf(list)).toBe('berths nets silt tides')
  const found = await browsePosts(anonymous, shelf, { search: 'word399' })
  expect(namesOf(found)).toBe('tides')
  expect(JSON.stringify([list, found])).not.toMatch(/word151|word399|Spoken|hush|deal/)
  await expect(browsePosts(anonymous, shelf, { plan: 'deal' })).rejects.toThrow('There is no plan')
  await expect(browsePosts(anonymous, shelf, { hidden: 'true' })).rejects.toThrow('no such field')
  const listed = isListed(shelf.plans.map(({ terms }) => terms))
  expect(await loadFacets(system, listed)).toEqual({ categories: ['Sea'], languages: ['de', 'en'] })

  const { attempts, windowMs } = LIMITS.catalog_page_by_address
  await countCatalogVisit(anonymous)
  await system.db.throttleCounter.updateMany({ data: { attempts } })
  await expect(countCatalogVisit(anonymous)).rejects.toMatchObject({ code: 'rate_limited' })
  await countCatalogVisit({ ...anonymous, caller: { kind: 'anonymous', address: '192.0.2.7' } })
  advance(windowMs)
  await countCatalogVisit(anonymous)
})
