import fc from 'fast-check'
import { afterAll, beforeAll, describe, expect, it, onTestFinished } from 'vitest'
import { putSite } from '@/lib/licensing/sites'
import { Prisma } from '@/lib/platform/generated/client'
import { numberedWords, stock } from '@/test/catalog'
import { borrowDataStore } from '@/test/data-store'
import { SITE } from '@/test/market'
import { createTestServices, type TestServices } from '@/test/services'
import { IS_VISIBLE, isUnder } from '../coverage'
import type { PostInput } from '../posts/fields'
import { changeCatalog, removePosts } from '../posts/store'
import { RANKED_PER_TIER } from './hits'
import { vectorOf } from './lexemes'
import { type PostSearch, searchPosts } from './search'

let services: TestServices
beforeAll(async () => {
  services = await createTestServices({}, borrowDataStore)
  await putSite(services.system, 'harbour', SITE)
})
afterAll(() => services.close())

const save = (...posts: PostInput[]) => stock(services.system, 'harbour', ...posts)
const search = (fields: Partial<PostSearch>) => searchPosts(services, { where: IS_VISIBLE, limit: 50, ...fields })
const slugs = async (fields: Partial<PostSearch>) => (await search(fields)).results.map(({ post }) => post.slug)
const paid = (text: string) => ({ title: 'Plain', teaser: 'Nothing here.', text })
const day = (number: number) => new Date(Date.UTC(2020, 0, number)).toISOString()

describe('a word', () => {
  const BOTH_WAYS = [
    ['Café', 'CAFE'],
    ['re\u0301sume\u0301', 'résumé'],
    ['Straße', 'strasse'],
    ['Œuvre ﬁnale', 'oeuvre finale'],
    ['Łódź Tromsø', 'lodz tromso'],
    ['İSTANBUL ılık', 'istanbul ILIK'],
    ['ΟΔΌΣ', 'οδος'],
    ['Ёлка', 'елка'],
    ['Việt Đà', 'viet da'],
    ['كِتَاب', 'كتاب'],
    ['ＧＰＴ５', 'gpt5'],
    ['ﾃﾞｰﾀ', 'データ'],
    ['hy\u00adphen Brand™', 'hyphen brand'],
    ['ferries boxes houses movies buses heroes', 'ferry box house movie bus hero'],
    ['l’écluse', "l'ecluse"],
  ]
  const WITHIN = {
    '图书馆里有一只小猫在研究人工智能。': ['猫', '图书', '图书馆', '人工智能', '智能 小猫'],
    '東京都の天気はスマートフォンケースで調べました。': ['東京', '天気', '都', 'フォン', 'ケース', '東京の天気'],
    นักเรียนดื่มน้ำที่โรงเรียนทุกวัน: ['น้ำ', 'โรงเรียน', 'เรียน', 'ดื่มน้ำ'],
    '서울에서 고양이가 책을 읽는다': ['서울', '서울은', '고양이', '고양이를', '책'],
    '新しいiPhone15を買う 🐙': ['iphone15', 'iPhone15を', '🐙'],
    'हिन्दी किताब': ['किताब'],
  }
  const CASES = [
    ...BOTH_WAYS.flatMap(([one, other]) => [[one!, [other!]] as const, [other!, [one!]] as const]),
    ...Object.entries(WITHIN),
  ]
  beforeAll(() =>
    save(
      ...CASES.flatMap(([text], index) => [
        { url: `/word/${index}/title`, title: text },
        { url: `/word/${index}/body`, ...paid(text) },
      ]),
    ),
  )

  it('is found in a title and in a body, in any spelling and any script', async () => {
    for (const [index, [text, queries]] of CASES.entries()) {
      for (const query of queries) {
        expect(await slugs({ query, where: isUnder([`/word/${index}`]) }), `${query} in ${text}`).toEqual([
          'title',
          'body',
        ])
      }
    }
  })

  it.each(['狗', 'テータ', 'น้า', 'कताब', 'caf', 'café unicorn', '?!'])('is not found by %s', async (query) => {
    expect(await slugs({ query, where: isUnder(['/word']) })).toEqual([])
  })

  it('may be any text at all', async () => {
    const syntax = fc.constantFrom(
      "'",
      '\\',
      ':*',
      '&',
      '|',
      '!',
      '<->',
      '(',
      '"',
      '\0',
      '\ud800',
      '\u0301',
      'ー',
      'the ',
      '\u0e4d',
    )
    const text = fc.array(fc.oneof(syntax, fc.string({ unit: 'binary', maxLength: 4 }))).map((parts) => parts.join(''))
    const property = fc.asyncProperty(text, async (query) => {
      const { total, results } = await search({ query, categories: [query], language: query })
      expect(total).toBeGreaterThanOrEqual(results.length)
    })
    await fc.assert(property, {
      seed: 7,
      numRuns: 25,
      examples: [['x'.repeat(100_000)], ['ﷺ'.repeat(2000)], [numberedWords(500)]],
    })
  })
})

describe('the order', () => {
  it('puts a title above labels, those above a teaser, and that above a body or a transcript', async () => {
    const posts = {
      exact: { title: 'Herons' },
      title: { title: 'A heron at dusk' },
      author: { title: 'Plain', authors: ['Heron desk'] },
      teaser: { title: 'Plain', teaser: 'One heron.' },
      often: paid('heron '.repeat(9)),
      said: { title: 'Plain', media: [{ type: 'audio' as const, url: '/a.mp3', transcript: 'The heron.' }] },
    }
    await save(
      ...Object.entries(posts).map(([slug, post], index) => ({
        url: `/rank/${slug}`,
        published_at: day(index + 1),
        ...post,
      })),
    )
    const { results } = await search({ query: 'heron' })
    expect(results.map(({ post }) => post.slug)).toEqual(Object.keys(posts))
    const scores = results.map(({ score }) => score)
    expect(scores).toEqual([...new Set(scores)].toSorted((one, other) => other - one))
    expect(scores.every((score) => score > 0 && score <= 1)).toBe(true)
    expect(await slugs({ query: 'what is the heron about?' })).toHaveLength(6)
  })

  it('is newest first without a query, and the undated last', async () => {
    await save(
      { url: '/age/none' },
      { url: '/age/old', published_at: day(1) },
      { url: '/age/new', modified_at: day(2) },
    )
    expect(await slugs({ query: ' ', where: isUnder(['/age']) })).toEqual(['new', 'old', 'none'])
  })
})

describe('paid text', () => {
  it('is indexed alike whatever the order of its words, so no query can tell that order', () => {
    const lexemesOf = (text: string) =>
      vectorOf({ title: '', labels: [], previews: [], paid: [text] })
        .split(' ')
        .toSorted()
    expect(lexemesOf('the code is seven then nine')).toEqual(lexemesOf('nine is the code then seven'))
    expect(lexemesOf('今天北京下雨上海刮风')).toEqual(lexemesOf('上海下雨今天北京刮风'))
  })

  it('answers to no prefix, phrase or mark of a field', async () => {
    await save({ url: '/secret', ...paid('The winner is Quillon Zabrat.') })
    for (const query of ['quill', 'quill:*', 'quill*']) expect(await slugs({ query })).toEqual([])
    const scoreOf = async (query: string) => (await search({ query })).results.map(({ score }) => score)
    const plain = await scoreOf('quillon zabrat')
    expect(plain).toHaveLength(1)
    for (const query of ['"quillon zabrat"', 'zabrat <-> quillon', '!quillon $zabrat'])
      expect(await scoreOf(query)).toEqual(plain)
  })

  it('is saved even with more distinct words than Postgres can index', async () => {
    await save({ url: '/huge', text: numberedWords(15_000, 'z'.repeat(58)), categories: ['ﷺ'.repeat(200)] })
    expect(await slugs({ query: `${'z'.repeat(58)}9000` })).toEqual(['huge'])
  })
})

describe('a filter', () => {
  beforeAll(() =>
    save(
      { url: '/f/a', title: 'Gull a', language: 'en-GB', categories: ['Météo'], published_at: day(3), text: 'x' },
      { url: '/f/b', title: 'Gull b', language: 'enm', categories: ['Sea'], published_at: day(2) },
      { url: '/f/c', title: 'Gull c', modified_at: day(1), media: [{ type: 'video', url: '/v' }] },
    ),
  )

  it.each<[Partial<PostSearch>, string]>([
    [{ language: 'EN' }, 'a'],
    [{ language: 'en_gb' }, 'a'],
    [{ language: 'en-US' }, ''],
    [{ categories: [' METEO', 'sea'] }, 'ab'],
    [{ mediaTypes: ['video', 'text'] }, 'ac'],
    [{ publishedFrom: new Date(day(3)) }, 'a'],
    [{ publishedTo: new Date(day(3)) }, 'b'],
    [{ siteIds: ['site_other'] }, ''],
    [{ siteIds: [], categories: [] }, 'abc'],
  ])('holds with a query and without: %j', async (filter, expected) => {
    for (const query of ['gull', undefined]) {
      expect((await slugs({ query, where: isUnder(['/f']), ...filter })).join('')).toBe(expected)
    }
  })

  it('follows a post as it is edited, hidden and removed', async () => {
    await save({ url: '/f/a', title: 'Tern' })
    await services.db.post.updateMany({ where: { path: '/f/b' }, data: { isHidden: true } })
    await changeCatalog(services.system, (change) => removePosts(change, { path: '/f/c' }))
    expect(await slugs({ query: 'gull' })).toEqual([])
    expect(await slugs({ where: isUnder(['/f']) })).toEqual(['a', 'b'])
    await save({ url: '/f/c', title: 'Gull again' })
    expect(await slugs({ query: 'gull' })).toEqual(['c'])
  })
})

describe('a cursor', () => {
  const COUNT = RANKED_PER_TIER + 40
  const where = isUnder(['/many'])
  const manyPost = (index: number) => ({
    url: `/many/${index}`,
    published_at: day(index % 7),
    ...paid('kelp '.repeat(1 + (index % 5))),
    ...(index < 120 && index % 10 === 0 && { title: 'Kelp beds' }),
  })
  beforeAll(() => save(...Array.from({ length: COUNT }, (_, index) => manyPost(index))))

  it.each(['kelp', ''])('reaches each match of "%s" once, in order, while posts arrive', async (query) => {
    const before = await search({ query, where, limit: 1000 })
    expect(before.results.length).toBeGreaterThanOrEqual(COUNT)
    const seen: typeof before.results = []
    let cursor: string | null = null
    do {
      const page = await search({ query, where, limit: 29, cursor })
      seen.push(...page.results)
      cursor = page.cursor
      await save({ ...manyPost(1), url: `/many/new-${query}-${seen.length}`, published_at: day(9) })
    } while (cursor)
    const known = new Set(before.results.map(({ post }) => post.id))
    const inShort = (results: typeof seen) => results.map(({ post, score }) => `${post.id} ${score}`)
    expect(inShort(seen.filter(({ post }) => known.has(post.id)))).toEqual(inShort(before.results))
    expect(new Set(seen.map(({ post }) => post.id)).size).toBe(seen.length)
    expect(seen.every(({ score }, index) => score <= (seen[index - 1]?.score ?? 1))).toBe(true)
  })

  it('gives the same pages in a large catalog, where common words are found without the index', async () => {
    const pagesOf = async (query: string, where = IS_VISIBLE) => {
      const first = await search({ query, where, limit: RANKED_PER_TIER, countUpTo: 100 })
      const second = await search({ query, where, limit: 20, cursor: first.cursor })
      const third = await search({ query, where, limit: 20, cursor: second.cursor })
      return [first, second, third].map(({ results, total }) => [
        total,
        results.map(({ post, score }) => post.id + score),
      ])
    }
    const all = async () => [await pagesOf('kelp'), await pagesOf('beds'), await pagesOf('beds', isUnder(['/many/20']))]
    const small = await all()
    const claimSize = (posts: number) =>
      services.pool.query(`UPDATE pg_class SET reltuples = ${posts} WHERE relname = 'post_search'`)
    await claimSize(1e8)
    onTestFinished(() => claimSize(-1).then(() => {}))
    expect(await all()).toEqual(small)
  })

  it('goes on past a total that has stopped counting, which says so', async () => {
    expect(await search({ query: 'beds', countUpTo: 12 })).toMatchObject({
      total: 12,
      isTotalExact: true,
      cursor: null,
    })
    const capped = await search({ query: 'beds', countUpTo: 5, limit: 10 })
    expect(capped).toMatchObject({ total: 5, isTotalExact: false, results: { length: 10 } })
    expect(await slugs({ query: 'beds', countUpTo: 5, cursor: capped.cursor })).toHaveLength(2)
  })

  it('is refused if it is mangled, or belongs to another search', async () => {
    const cursor = (await search({ query: 'kelp', limit: 1 })).cursor!
    for (const mangled of [cursor.slice(0, -4), `${cursor}!`, `AAAA${cursor.slice(4)}`, 'x', 'x'.repeat(5000)]) {
      await expect(search({ query: 'kelp', cursor: mangled })).rejects.toThrow(/^cursor: .*unchanged/)
    }
    for (const other of [{ query: 'beds' }, { query: '' }, { categories: ['sea'] }, { cursorScope: '7d' }]) {
      await expect(search({ query: 'kelp', cursor, ...other })).rejects.toThrow(/^cursor: .*another search/)
    }
  })
})

it('runs under a time limit, and says so when Postgres gives up', async () => {
  const isLimited = Prisma.sql`current_setting('statement_timeout') = '5s'`
  expect((await search({ where: isLimited, limit: 1 })).results).toHaveLength(1)
  const cancelled = Prisma.sql`CASE WHEN pg_cancel_backend(pg_backend_pid()) THEN pg_sleep(1) IS NULL END`
  await expect(search({ where: cancelled })).rejects.toMatchObject({
    code: 'unavailable',
    message: expect.stringContaining('took too long'),
  })
})
