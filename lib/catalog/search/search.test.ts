import { expect, it } from 'vitest'
import { putSite } from '@/lib/licensing/sites'
import { stock } from '@/test/catalog'
import { newMarket, SITE } from '@/test/market'
import { IS_VISIBLE } from '../coverage'
import { searchPosts } from './search'

it('finds posts by their words, best first', async () => {
  const { system } = await newMarket()
  await putSite(system, 'harbour', SITE)
  await stock(
    system,
    'harbour',
    { url: '/a', title: 'Ferry', text: 'One two three tide', language: 'en-GB', categories: ['Sea'] },
    { url: '/b', title: 'Tides' },
  )
  const first = await searchPosts(system, { query: 'TÍDE', where: IS_VISIBLE, limit: 1 })
  expect(first).toMatchObject({ total: 2, results: [{ post: { path: '/b' } }] })
  const second = await searchPosts(system, { query: 'tide', where: IS_VISIBLE, limit: 1, cursor: first.cursor })
  expect(second).toMatchObject({ cursor: null, results: [{ post: { path: '/a' } }] })
  expect(
    (
      await searchPosts(system, {
        where: IS_VISIBLE,
        limit: 5,
        language: 'en',
        categories: ['sea'],
        countUpTo: Infinity,
      })
    ).total,
  ).toBe(1)
  expect((await searchPosts(system, { where: IS_VISIBLE, limit: 5, publishedFrom: new Date(5) })).total).toBe(0)
})
