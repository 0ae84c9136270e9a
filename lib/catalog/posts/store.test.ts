import { expect, it } from 'vitest'
import { putSite } from '@/lib/licensing/sites'
import { stock } from '@/test/catalog'
import { newMarket, SITE } from '@/test/market'
import { changeCatalog, removePosts } from './store'

async function newCatalog() {
  const { system, dump } = await newMarket()
  await putSite(system, 'harbour', SITE)
  const save = async (...posts: Parameters<typeof stock>[2][]) => stock(system, 'harbour', ...posts)
  return { system, dump, save, only: () => system.db.post.findFirstOrThrow({ include: { body: true } }) }
}

const TIDES = {
  url: '/blog/tides',
  title: 'Tides',
  html: '<p>The water comes and the water goes, confidentially.</p>',
  published_at: '2026-01-15T00:00:00Z',
  media: [{ type: 'audio' as const, url: '/a.mp3', duration_seconds: 5, title: 'Sound' }],
}

it('makes no duplicate however often, and however many at once, a post is saved', async () => {
  const { system, save, only } = await newCatalog()
  const outcomes = (await Promise.all([save(TIDES, TIDES), save(TIDES)])).flat().map(({ outcome }) => outcome)
  expect(outcomes.toSorted()).toEqual(['created', 'unchanged', 'unchanged'])
  const before = await only()
  expect(await save({ url: 'https://harbour.example/blog/tides' })).toMatchObject([{ id: before.id }])
  expect(await only()).toMatchObject({ title: 'Tides', body: before.body })
  expect(await system.db.post.count()).toBe(1)
})

it('gives a post a new revision when what a licensee gets changes, and not for its teaser', async () => {
  const { save, only } = await newCatalog()
  await save(TIDES)
  const { revision } = await only()
  await save({ url: TIDES.url, teaser: 'By hand.' })
  expect(await only()).toMatchObject({ revision, teaser: 'By hand.' })
  await save({ ...TIDES, title: 'Spring tides' })
  expect(await only()).toMatchObject({ revision: revision + 2n, teaser: 'By hand.' })
})

it('moves a post whose id at its source stays the same, unless others share that id', async () => {
  const { save, only } = await newCatalog()
  const source = { platform: 'ghost', external_id: '7' }
  const [first] = await save({ ...TIDES, ...source })
  expect(await save({ url: '/news/ebb', ...source })).toEqual([{ id: first?.id, outcome: 'updated' }])
  expect(await only()).toMatchObject({ path: '/news/ebb', slug: 'ebb' })

  const namesakes = ['/news/ebb', '/news/flow', `/news/${'a'.repeat(199)}🐙`].map((url) => ({ url, ...source }))
  expect((await save(...namesakes)).map(({ outcome }) => outcome)).toEqual(['unchanged', 'created', 'created'])
})

it('keeps no text of a removed post, and brings it back under its id', async () => {
  const { system, dump, save } = await newCatalog()
  const [first] = await save(TIDES)
  expect(await changeCatalog(system, (change) => removePosts(change, { id: first?.id }))).toBe(1)
  expect(await dump()).not.toMatch(/water|confidential/)
  expect(await save(TIDES)).toEqual([{ id: first?.id, outcome: 'created' }])
})
