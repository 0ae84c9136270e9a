import { expect, it } from 'vitest'
import { putSite } from '@/lib/licensing/sites'
import { stock } from '@/test/catalog'
import { newMarket, SITE } from '@/test/market'
import { outcomesOf } from '@/test/people'
import { changeCatalog, removePosts } from '../posts/store'
import { deleteCollection, pickPosts, putCollection, unpickPost } from './changes'
import { getCollection, listCollectionPosts, listCollections } from './collections'
import { COLLECTION_LIMITS } from './schemas'

async function stockedMarket() {
  const market = await newMarket()
  const { system } = market
  await putSite(system, 'harbour', SITE)
  await putSite(system, 'wharf', { ...SITE, hosts: ['wharf.example'] })
  const posts = await stock(
    system,
    'harbour',
    { url: '/blog/a', title: 'A', categories: ['Café'], published_at: '2020-01-31T23:59:59Z' },
    { url: '/blog/b', title: 'B', published_at: '2020-02-01T00:00:00Z' },
    { url: '/about', title: 'C', categories: ['cafe'] },
  )
  await stock(system, 'wharf', { url: '/about', title: 'D' })
  const titles = async (query: object = {}) =>
    (await listCollectionPosts(system, 'best', query)).data
      .map(({ title }) => title)
      .toSorted()
      .join('')
  return { ...market, posts, titles }
}

it('a collection holds its picks and what meets every part of its rule', async () => {
  const { system, posts, titles } = await stockedMarket()
  for (const [fields, expected] of [
    [{}, ''],
    [{ rule: { paths: ['/blog/'] } }, 'AB'],
    [{ rule: { categories: ['CAFE'] } }, 'AC'],
    [{ rule: { paths: ['/blog/'], categories: ['cafe'] } }, 'A'],
    [{ rule: { sites: ['wharf'] } }, 'D'],
    [{ rule: { from: '2020-02-01' } }, 'B'],
    [{ rule: { to: '2020-01-31' }, posts: ['https://wharf.example/about/'] }, 'AD'],
    [{ rule: { to: '2020-01-31' } }, 'AD'],
  ] as const) {
    await putCollection(system, 'Best', { name: 'Best', ...fields })
    expect(await titles()).toBe(expected)
  }
  expect([await titles({ show: 'picked' }), await titles({ show: 'others' })]).toEqual(['D', 'BC'])

  await Promise.all([['/blog/b'], [posts[2]!.id, posts[2]!.id]].map((all) => pickPosts(system, 'best', { posts: all })))
  expect(await titles()).toBe('ABCD')
  await unpickPost(system, 'best', posts[2]!.id)
  await changeCatalog(system, (change) => removePosts(change, { title: 'B' }))
  expect(await titles()).toBe('AD')
  expect((await listCollections(system, { search: 'BES' })).total).toBe(1)
  await deleteCollection(system, 'best')
  await expect(getCollection(system, 'best')).rejects.toMatchObject({ code: 'not_found' })
  expect(await system.db.auditEntry.count({ where: { action: { startsWith: 'collection.' } } })).toBe(12)
})

it('what is unclear, unknown or over a limit is refused, and only admins change anything', async () => {
  const { system, posts, viewer, newLab } = await stockedMarket()
  await putCollection(system, 'best', { name: 'Best', posts: [posts[0]!.id] })
  for (const [fields, message] of [
    [{ posts: ['/about'] }, /More than one site has “\/about”/],
    [{ posts: ['/blog/b', '/none', 'mailto:a', 'post_0'] }, /no post “\/none”, “mailto:a”, “post_0”/],
    [{ posts: Array(COLLECTION_LIMITS.picks + 1).fill('/a') }, /at most 2000/],
    [{ rule: { sites: ['none'] } }, /rule\.sites/],
    [{ rule: { from: '2020-02-02', to: '2020-02-01' } }, /rule\.to/],
  ] as const) {
    await expect(putCollection(system, 'best', { name: 'Other', ...fields })).rejects.toThrow(message)
  }
  await expect(putCollection(system, 'best', { name: 'Other' }, { mustBeNew: true })).rejects.toThrow(/has this slug/)
  await expect(unpickPost(system, 'best', posts[1]!.id)).rejects.toMatchObject({ code: 'not_found' })

  const { owner } = await newLab()
  const calls = [
    putCollection(viewer, 'best', { name: 'Mine' }),
    pickPosts(viewer, 'best', { posts: ['/blog/b'] }),
    unpickPost(viewer, 'best', posts[0]!.id),
    deleteCollection(viewer, 'best'),
    getCollection(owner, 'best'),
    listCollections(owner, {}),
    listCollectionPosts(owner, 'best', {}),
  ]
  expect(await outcomesOf(calls)).toEqual(calls.map(() => 'forbidden'))
  expect(await getCollection(viewer, 'best')).toMatchObject({ name: 'Best', posts: [posts[0]!.id] })

  const row = await system.db.collection.findFirstOrThrow()
  const names = Array.from({ length: COLLECTION_LIMITS.collections - 2 }, (_, index) => `copy-${index}`)
  await system.db.collection.createMany({ data: names.map((slug) => ({ ...row, rule: {}, id: slug, slug })) })
  expect(await outcomesOf(['x', 'y'].map((slug) => putCollection(system, slug, { name: slug })))).toEqual([
    'conflict',
    'ok',
  ])
})
