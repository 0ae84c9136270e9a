import { readFileSync } from 'node:fs'
import { join } from 'node:path'
import { expect, test } from 'vitest'
import { readFile, SITE } from '@/test/formats'

const bytes = (path) => readFileSync(join(process.env.PUBLIC_DATA_DIR ?? '', path))
const read = (path) => readFile(bytes(path))

test.each([
  ['crawler-commons/sitemap-news.xml', 'sitemap', { page: 2 }],
  ['crawler-commons/sitemap.index.xml', 'sitemap_index', { child: 15 }],
  ['crawler-commons/sitemap.ns.xml', 'sitemap', { page: 2 }],
  ['crawler-commons/sitemap.txt', 'url_list', { page: 2 }],
  ['crawler-commons/xmlSitemap.gz', 'sitemap', { page: 5 }],
  ['rss-parser/heise.atom', 'atom', { summary: 15 }],
  ['rss-parser/missing-fields.atom', 'atom', { skipped: 1 }],
  ['rss-parser/encoding.rss', 'rss', { summary: 40 }],
  ['rss-parser/content-encoded.rss', 'rss', { whole: 7 }],
  ['ghost-migrate/sample.xml', 'wordpress', { skipped: 1, whole: 4 }],
  ['ghost-migrate/has-meta.xml', 'wordpress', { absent: 1 }],
  ['ghost-migrate/ghost.json', 'ghost', { whole: 3 }],
])('%s is read whole, in pieces of any size', async (path, format, counts) => {
  const file = await read(path)
  const found = {}
  for (const entry of file.entries) found[entry.body ?? entry.kind] = (found[entry.body ?? entry.kind] ?? 0) + 1
  expect([file.format, found]).toEqual([format, counts])
  expect(await readFile(bytes(path), { pieceBytes: 7 })).toEqual(file)
})

test("crawler-commons' sitemaps give their addresses, dates and news", async () => {
  expect((await read('crawler-commons/sitemap-news.xml')).posts[0]).toEqual({
    url: 'http://www.example.org/business/article55.html',
    title: 'Companies A, B in Merger Talks',
    published_at: '2008-12-23T00:00:00.000Z',
    language: 'en',
    categories: ['business', 'merger', 'acquisition', 'A', 'B'],
  })
  const listed = async (name) =>
    (await read(`crawler-commons/${name}`)).entries.map(({ url, lastmod }) => [url, lastmod].join(' ').trim())
  expect((await listed('sitemap.index.xml')).at(-1)).toBe('https://example.com/sitemap.jss?portalCode=10570&lang=en')
  expect(await listed('sitemap.ns.xml')).toEqual(['http://www.example.com/1', 'http://www.example.com/2'])
  expect(await listed('sitemap.txt')).toEqual(['http://www.domain.com/page1.html', 'http://www.domain.com/page2.html'])
  expect(await listed('xmlSitemap.gz')).toEqual([
    'http://www.example.com/ 2005-01-01T00:00:00.000Z',
    'http://www.example.com/catalog?item=12&desc=vacation_hawaii',
    'http://www.example.com/catalog?item=73&desc=vacation_new_zealand 2004-12-23T00:00:00.000Z',
    'http://www.example.com/catalog?item=74&desc=vacation_newfoundland 2004-12-23T18:00:15.000Z',
    'http://www.example.com/catalog?item=83&desc=vacation_usa 2004-11-23T00:00:00.000Z',
  ])
})

test("rss-parser's feeds give their letters, own addresses and times", async () => {
  expect((await read('rss-parser/encoding.rss')).posts[0]).toMatchObject({
    url: 'https://www.jn.pt/nacional/interior/sonia-laig-e-a-nova-presidente-da-rarissimas-9021600.html',
    title: 'Mãe de utente é a nova presidente da Raríssimas',
    published_at: '2018-01-03T13:47:00.000Z',
    language: 'pt-PT',
    categories: ['Nacional'],
  })
  expect((await read('rss-parser/heise.atom')).posts[0]).toMatchObject({
    url: 'http://www.heise.de/developer/meldung/Java-Anwendungsserver-Red-Hat-gibt-WildFly-10-frei-3088438.html',
    authors: ['heise online'],
    published_at: '2016-02-01T16:22:00.000Z',
    modified_at: '2016-02-01T16:54:50.000Z',
  })
  expect((await read('rss-parser/content-encoded.rss')).posts[0]).toMatchObject({
    url: 'https://medium.com/invironment/the-creative-forager-125af37d838f',
    external_id: 'https://medium.com/p/125af37d838f',
    authors: ['Jeremy Puma'],
    published_at: '2018-04-09T18:55:38.000Z',
    categories: ['plants', 'environment', 'nature', 'foraging', 'food'],
    html: expect.stringMatching(/^<h4>Using Wild Ingredients/),
  })
  expect((await read('rss-parser/missing-fields.atom')).entries).toMatchObject([{ place: 'entry 1', reason: 'empty' }])
})

test("ghost-migrate's exports give their authors, tags and featured images", async () => {
  const wordpress = await read('ghost-migrate/sample.xml')
  expect(wordpress.entries[0]).toMatchObject({
    place: 'item 1: Draft Post',
    reason: 'draft',
    url: `${SITE}/draft-post`,
  })
  expect(wordpress.posts.map(({ external_id }) => external_id)).toEqual(['4', '14', '15', '135'])
  expect(wordpress.posts[0]).toMatchObject({
    url: `${SITE}/blog/basic-post.html`,
    authors: ['Hermione Granger'],
    published_at: '2013-06-07T03:00:44.000Z',
    categories: ['Has Images', 'Programming', 'Company News'],
    media: [{ type: 'image', url: expect.stringMatching(/photo-1601276861758.*&w=1268&q=80$/) }],
  })
  expect((await read('ghost-migrate/has-meta.xml')).posts).toEqual([
    {
      url: 'https://example.com/posts/post-slug/',
      slug: 'post-slug',
      platform: 'wordpress',
      external_id: '1234',
      title: 'Sample Post',
      published_at: '2022-05-09T09:53:00.000Z',
      modified_at: '2022-05-09T12:20:14.000Z',
      language: 'en-US',
      excerpt: 'Sample content',
    },
  ])
  const { posts } = await read('ghost-migrate/ghost.json')
  expect(posts.map(({ url, external_id, authors, categories }) => [url, external_id, authors, categories])).toEqual([
    [`${SITE}/post-1/`, '9b7114425bee6e3b17baf7c0', ['Alice Johnson'], ['News']],
    [`${SITE}/post-2/`, 'a22153483431b691fd0178a8', ['Bob Smith'], ['Technology']],
    [`${SITE}/post-3-lexical/`, '3686b35d96fe6fd2a2748c81', undefined, undefined],
  ])
  expect(posts[2].html).toBe('<figure><img src="https://example.com/images/lexical-image.jpg" alt=""></figure>')
})
