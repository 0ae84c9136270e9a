import fc from 'fast-check'
import { expect, it } from 'vitest'
import { deliveryInput } from '@/lib/licensing/delivery-terms'
import { readingsOf } from '@/lib/licensing/path-readings'
import { compilePathAccess } from '@/lib/licensing/paths'
import { putPlan } from '@/lib/licensing/plan-editing'
import { putSite } from '@/lib/licensing/sites'
import type { Prisma } from '@/lib/platform/generated/client'
import { stock } from '@/test/catalog'
import { newMarket, PLAN, SITE } from '@/test/market'
import { isCovered, isListed } from './coverage'
import { isOnShow, loadShelf, plansFor } from './shelf'

const PATHS = [
  '/',
  '/a',
  '/A/',
  '/ab',
  '/a/b',
  '/a/B/',
  '/a/b.pdf/',
  '/a%2Fb/c',
  '/a/..%2Fc',
  '/a;x/b',
  '/é/b',
  '/a_b',
  '/a%25b',
  '/a+b',
  '/c',
]
const PATTERNS = [
  '*',
  '/',
  '/a',
  '/a/',
  '/A/*',
  '/a/b',
  '*.pdf',
  '/*/b',
  '/%C3%A9',
  '/É/',
  '/a_b',
  '/a%b',
  '/a b',
  '/c',
  '/%00',
]

async function newCatalog(paths: string[]) {
  const { system } = await newMarket()
  await putSite(system, 'harbour', SITE)
  await stock(system, 'harbour', ...paths.map((path, index) => ({ url: `${path}?${index}` })))
  const posts = await system.db.post.findMany({ orderBy: { query: 'asc' } })
  async function where(condition: Prisma.Sql) {
    const rows = await system.db.$queryRaw<{ id: string }[]>`SELECT id FROM posts post WHERE ${condition}`
    return posts.filter((post) => rows.some(({ id }) => id === post.id)).map(({ path }) => path)
  }
  return { system, posts, where }
}

it('selects in SQL just the posts that the gate would give', async () => {
  const { posts, where } = await newCatalog(PATHS)
  const some = (minLength: number) => fc.subarray(PATTERNS, { minLength, maxLength: 3 })
  const agrees = fc.asyncProperty(some(1), some(0), some(0), async (allowed_paths, forbidden_paths, excerpt_paths) => {
    const terms = { site_ids: [], allowed_paths, forbidden_paths, delivery: deliveryInput.parse({ excerpt_paths }) }
    const accessTo = compilePathAccess(terms)
    const paths = posts.map(({ path }) => path)
    expect(await where(isCovered(terms, 'any'))).toEqual(paths.filter((path) => accessTo(readingsOf(path)!)))
    expect(await where(isCovered(terms, 'whole'))).toEqual(
      paths.filter((path) => accessTo(readingsOf(path)!) === 'whole'),
    )
  })
  await fc.assert(agrees, { seed: 7, numRuns: 150 })
})

it("finds a post's lowest plan by the plans' paths, and lists none that they only forbid", async () => {
  const { system, posts, where } = await newCatalog(['/blog/a', '/docs/a', '/docs/internal/a', '/other'])
  const price = (base: string) => ({ currency: 'USD', base })
  await putPlan(system, 'all', {
    ...PLAN,
    allowed_paths: ['/blog/', '/docs/'],
    forbidden_paths: ['/docs/internal'],
    price: price('9'),
  })
  await putPlan(system, 'blog', { ...PLAN, forbidden_paths: ['/docs/'], price: price('2') })
  await putPlan(system, 'deal', { ...PLAN, allowed_paths: ['*'], listing: 'private' })
  const shelf = await loadShelf(system)
  expect(posts.map((post) => plansFor(shelf, post).map(({ slug }) => slug))).toEqual([['blog', 'all'], ['all'], [], []])
  const listed = ['/blog/a', '/docs/a', '/other']
  expect(await where(isListed(shelf.plans.map(({ terms }) => terms)))).toEqual(listed)
  expect(posts.filter((post) => isOnShow(shelf, post)).map(({ path }) => path)).toEqual(listed)
})
