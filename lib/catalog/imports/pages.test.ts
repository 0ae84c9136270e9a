import { mkdirSync, rmSync, symlinkSync, writeFileSync } from 'node:fs'
import { dirname, join } from 'node:path'
import { afterAll, expect, test } from 'vitest'
import { MINUTE_MS, SECOND_MS } from '@/lib/platform/clock'
import { MAX_PAGE_BYTES } from '@/lib/renditions/model'
import { numberedWords, stock } from '@/test/catalog'
import { feed, item, page, serve, sitemap, useImports } from '@/test/imports'
import { makeTempDir, removeDir } from '@/test/temp-dir'
import { SAMPLE_PAGES } from '../origin/sample-pages'
import { forbidsIndexing } from './articles/model'
import { putImportSettings } from './pace'
import { TURN_MS } from './work/turn'

const contentDir = makeTempDir()
afterAll(() => removeDir(contentDir))
const bench = useImports({ config: { contentDir } })
const paths = (count: number) => Array.from({ length: count }, (_, index) => `/p${index}`)
const PDF: [number, Record<string, string>] = [200, { 'content-type': 'application/pdf' }]

test('a page gives its article and facts, without its furniture, its scripts or the origin’s own host', async () => {
  const origin = await serve()
  const site = await bench.newSite(origin.url)
  const graph = [
    { '@type': 'NewsArticle', author: [{ '@id': '#desk' }, { name: 'Night desk' }] },
    { '@id': '#desk', name: 'Día desk' },
  ]
  const head = `<meta property="article:published_time" content="2030-01-02T10:00:00+01:00">
    <meta property="article:section" content="Sea"><meta property="article:tag" content="${'x'.repeat(300)}">
    <meta property="og:image" content="${origin.url}/tide.jpg">
    <script type="application/ld+json">${JSON.stringify({ '@graph': graph })}</script>`
  const html = page(
    'Tides',
    `Café at <a href="${origin.url}/quay" onclick="x()">the quay</a>.<script>x()</script>`,
    head,
  )
  origin.routes['/tides'] = [301, { location: `${origin.url}/tides/` }]
  origin.routes['/tides/'] = (_, response) =>
    response.writeHead(200, { 'content-type': 'text/html; charset=latin1' }).end(html, 'latin1')

  expect((await site.upload(sitemap(`${origin.url}/tides 2030-01-03`))).tally).toEqual({ created: 1 })
  const { '/tides': post } = await site.posts()
  expect(post).toMatchObject({
    url: `${site.url}/tides`,
    title: 'Tides',
    html: `<p>Café at <a href="${site.url}/quay">the quay</a>.</p>`,
    authors: ['Día desk', 'Night desk'],
    publishedAt: new Date('2030-01-02T09:00:00Z'),
    modifiedAt: new Date('2030-01-03'),
    language: 'en',
    categories: ['Sea'],
    media: [{ type: 'image', url: `${site.url}/tide.jpg` }],
  })
})

test('only what may have changed is fetched again, and a page that is gone takes its post with it', async () => {
  const origin = await serve({
    '/sitemap.xml': sitemap(
      '/same 2030-01-01',
      '/edited 2030-01-01',
      '/undated',
      '/dropped 2030-01-01',
      '/aged 2030-01-01',
      '/gone',
      '/never',
    ),
    ...Object.fromEntries(
      ['/same', '/edited', '/dropped', '/aged', '/gone'].map((path) => [path, page(path, 'First.')]),
    ),
    '/undated': ({ headers }, response) =>
      response.writeHead(headers['if-none-match'] ? 304 : 200, { etag: '"1"' }).end(page('U', 'U.')),
  })
  const site = await bench.newSite(origin.url)
  const source = await site.source('/sitemap.xml')
  expect(source.first.tally).toEqual({ created: 7, incomplete: 1 })

  origin.asked()
  Object.assign(origin.routes, { '/edited': page('E', 'Second.'), '/dropped': [404], '/gone': [410] })
  origin.routes['/sitemap.xml'] = sitemap('/same 2030-01-01', '/edited 2030-01-02', '/undated', '/gone', '/never')
  expect((await source.run()).tally).toEqual({ updated: 1, unchanged: 4, removed: 2, incomplete: 1 })
  expect(origin.asked().toSorted()).toEqual([
    '/aged',
    '/dropped',
    '/edited',
    '/gone',
    '/never',
    '/sitemap.xml',
    '/undated',
  ])
  origin.routes['/gone'] = [500]
  await source.run()
  expect(origin.asked()).toEqual(['/sitemap.xml', '/undated', '/gone', '/never'])
  const posts = await site.posts()
  expect([Object.keys(posts), posts['/edited']?.text]).toEqual([
    ['/aged', '/edited', '/never', '/same', '/undated'],
    'Second.',
  ])
})

test('a page that cannot be used still becomes a post, is reported, and blanks no body', async () => {
  const elsewhere = await serve()
  const origin = await serve({
    '/error': [500],
    '/members': [302, { location: '/sign-in' }],
    '/home': [301, { location: '/' }],
    '/away': [301, { location: `${elsewhere.url}/x` }],
    '/huge': 'x'.repeat(MAX_PAGE_BYTES + 1),
    '/deep': '<div>'.repeat(600),
    '/meta': page('M', 'Text.', '<meta name="ROBOTS" content="NOINDEX, follow">'),
    '/header': [200, { 'x-robots-tag': 'noindex' }],
  })
  const site = await bench.newSite(origin.url)
  await stock(bench.services.system, site.slug, { url: '/error', title: 'Kept', text: 'The stored body.' })
  const run = await site.upload(sitemap(...Object.keys(origin.routes)))
  expect(run.rows.map((row) => row.replace('Its page could not be fetched. ', ''))).toEqual([
    'incomplete /error: The server answered 500.',
    'incomplete /members: It redirects to /sign-in, with status 302.',
    'incomplete /home: It redirects to /, with status 301.',
    expect.stringContaining('incomplete /away: It redirects to another site'),
    expect.stringContaining('incomplete /huge: It is larger than 5 MB'),
    'incomplete /deep: It is too complex to read.',
    'skipped /meta: Its page asks not to be indexed.',
    'skipped /header: Its page asks not to be indexed.',
  ])
  const posts = await site.posts()
  expect([Object.keys(posts).length, elsewhere.asked()]).toEqual([6, []])
  expect(posts['/error']).toMatchObject({ title: 'Kept', text: 'The stored body.' })
})

test.each([
  ['none', true],
  ['max-snippet: 50, noindex', true],
  ['max-image-preview: none', false],
  ['nofollow, googlebot: noindex', false],
])('the robots directives “%s” forbid indexing: %s', (directives, isForbidden) => {
  expect(forbidsIndexing(directives)).toBe(isForbidden)
})

test('the text of a page that has moved is never sold under its old path', async () => {
  const origin = await serve({ '/free/a': page('A', 'Free.'), '/paid/a': page('A', 'Paid.') })
  const site = await bench.newSite(origin.url)
  await site.upload(sitemap('/free/a'))
  origin.routes['/free/a'] = [301, { location: '/paid/a' }]
  expect((await site.upload(sitemap('/free/a'))).tally).toEqual({ removed: 1, created: 1 })
  expect((await site.upload(sitemap('/free/a'))).tally).toEqual({ unchanged: 1 })
  expect(Object.values(await site.posts())).toMatchObject([{ path: '/paid/a', text: 'Paid.' }])
})

test('a summary is filled from its page, and a page’s opening replaces no whole body or sound', async () => {
  const image = '<meta property="og:image" content="/a.jpg">'
  const origin = await serve({
    '/short': page('On the page', numberedWords(40), image),
    '/paid': page('On the page', 'Subscribe.', image),
  })
  const site = await bench.newSite(origin.url)
  const summary = '<description>It begins…</description>'
  const file = feed(item('/short', 'In the feed', summary), item('/lost', 'Lost', summary))
  await site.upload(file)
  expect((await site.upload(file)).tally).toEqual({ unchanged: 2, incomplete: 1 })
  await stock(bench.services.system, site.slug, {
    url: '/paid',
    title: 'Exported',
    text: numberedWords(50),
    media: [{ type: 'audio', url: '/a.mp3' }],
  })
  await site.upload(sitemap('/paid'))
  expect((await site.upload(sitemap('/paid'))).tally).toEqual({ unchanged: 1 })
  expect(await site.posts()).toMatchObject({
    '/short': { title: 'In the feed', wordCount: 40, mediaTypes: ['text', 'image'] },
    '/lost': { text: 'It begins…' },
    '/paid': { title: 'Exported', wordCount: 50, mediaTypes: ['text', 'image', 'audio'] },
  })
})

test.each([
  ['hangs up', 4, (_, response) => response.destroy()],
  ['fails', 11, [502]],
  ['asks for a long pause', 1, [503, { 'retry-after': 3600 }]],
])('an origin that %s gets %i of 15 requests, and the rest become posts without it', async (_, times, route) => {
  const origin = await serve({}, route)
  const run = await (await bench.newSite(origin.url)).upload(sitemap(...paths(15)))
  expect(run).toMatchObject({
    status: 'done',
    warning: expect.stringContaining('Fetching stopped'),
    tally: { created: 15, incomplete: 15 },
  })
  expect(origin.asked()).toHaveLength(times)
})

test('a run of broken pages does not keep a sound origin’s others out', async () => {
  const origin = await serve({ '/good': PDF, '/last': PDF }, [500])
  const run = await (await bench.newSite(origin.url)).upload(sitemap(...paths(11), '/good', '/last'))
  expect([run.warning, run.tally]).toEqual([null, { created: 13, incomplete: 11 }])
})

test('Retry-After and the site’s rate hold back all its imports', async () => {
  const { clock, system } = bench.services
  const origin = await serve({ '/p0': [429, { 'retry-after': 120 }] }, PDF)
  const site = await bench.newSite(origin.url)
  await putImportSettings(system, site.slug, { pages_per_minute: 1 })
  const ids = [(await site.upload(sitemap('/p0'))).id, await site.send(sitemap('/p1'))]
  delete origin.routes['/p0']
  const askedAfter = async (ms: number) => {
    clock.advance(ms)
    await bench.work()
    return origin.asked().length
  }
  const waits = [0, 110 * SECOND_MS, 10 * SECOND_MS, MINUTE_MS / 2, MINUTE_MS / 2]
  const asked = []
  for (const ms of waits) asked.push(await askedAfter(ms))
  expect(asked).toEqual([1, 0, 1, 0, 1])
  for (const id of ids)
    expect(await site.report(id)).toMatchObject({ status: 'done', counts: { created: 1, incomplete: 0 } })
})

test('long crawls in every lane let a later import have its turn', async () => {
  const { clock, db } = bench.services
  const origin = await serve({}, (_, response) => {
    clock.advance(TURN_MS / 2)
    response.writeHead(...PDF).end()
  })
  const site = await bench.newSite(origin.url)
  for (let crawl = 0; crawl < 3; crawl += 1) await site.send(sitemap(...paths(6)))
  const late = await site.upload(feed(item('/a', 'A')))
  const crawls = await db.import.findMany({ where: { id: { not: late.id } } })
  expect(crawls.map(({ status }) => status)).toEqual(['done', 'done', 'done'])
  expect(Date.parse(late.finished_at!)).toBeLessThan(Math.max(...crawls.map(({ finishedAt }) => finishedAt!.getTime())))
})

test('a folder’s files become posts and follow it, and nothing hidden or outside it is read', async () => {
  const files = {
    'site/index.html': page('Home', 'Welcome.'),
    'site/notes/Über uns #1.md':
      '---\nTitle: About\ndate: 2030-01-02\ntags: [sea, ships]\n---\n# About\nWe *sail* [here](../).',
    'site/notes/next.md': '---\rtitle: Next: a plan\rdraft: true\r---\rNot yet.',
    'site/log.txt': Buffer.from('Café\r\n\r\nopen', 'latin1'),
    'site/data/tides.csv': 'day,height\n1,5.4\n',
    'site/style.css': 'p {}',
    'site/.env': 'SECRET',
    'other/private.txt': 'SECRET',
  }
  for (const [name, bytes] of Object.entries(files)) {
    mkdirSync(dirname(join(contentDir, name)), { recursive: true })
    writeFileSync(join(contentDir, name), bytes)
  }
  const links = { 'out.txt': '../other/private.txt', 'env.txt': '.env', others: '../other', loop: '.' }
  for (const [name, target] of Object.entries(links)) symlinkSync(target, join(contentDir, 'site', name))
  const site = await bench.newSite('folder:site')
  const source = await site.source(null)
  expect(source.first).toMatchObject({ status: 'done', format: 'folder', tally: { created: 4, skipped: 5 } })
  expect(await site.posts()).toMatchObject({
    '/': { title: 'Home', text: 'Welcome.' },
    '/notes/%C3%9Cber%20uns%20%231.md': {
      title: 'About',
      categories: ['sea', 'ships'],
      publishedAt: new Date('2030-01-02'),
      html: `<p>We <em>sail</em> <a href="${site.url}/">here</a>.</p>`,
    },
    '/log.txt': { text: 'Café\n\nopen' },
    '/data/tides.csv': {
      text: '',
      media: [{ type: 'text', content_type: 'text/csv', url: `${site.url}/data/tides.csv` }],
    },
  })

  rmSync(join(contentDir, 'site/data'), { recursive: true })
  writeFileSync(join(contentDir, 'site/log.txt'), 'Closed')
  writeFileSync(join(contentDir, 'site/notes/Über uns #1.md'), '---\ndraft: true\n---\nWithdrawn.')
  expect((await source.run()).tally).toEqual({ unchanged: 1, updated: 1, removed: 2, skipped: 5 })
  rmSync(join(contentDir, 'site'), { recursive: true })
  expect(await source.run()).toMatchObject({ status: 'failed', error: expect.stringContaining('no folder') })
  expect(Object.keys(await site.posts())).toEqual(['/', '/log.txt'])
})

test('the sample site’s feed and sitemap both give its pages, and do not undo each other', async () => {
  const site = await bench.newSite()
  const all = SAMPLE_PAGES.length
  const bySitemap = await site.source('/sitemap.xml')
  const byFeed = await site.source('/feed.xml')
  expect([bySitemap.first.tally, byFeed.first.tally]).toEqual([{ created: all }, { updated: all }])
  expect([(await bySitemap.run({ full: true })).tally, (await byFeed.run()).tally]).toEqual([
    { unchanged: all },
    { unchanged: all },
  ])
  const posts = await site.posts()
  for (const { path, title, text } of SAMPLE_PAGES)
    expect(posts[path]).toMatchObject({ title, text: expect.stringContaining(text) })
})

test('a page that WordPress locks with a password leaves the catalog, and a list that shows one does not', async () => {
  const form = '<form action="/wp-login.php" class="post-password-form"><p>Enter your password.</p></form>'
  const origin = await serve({ '/a': page('Protected: A', form), '/list': page('List', numberedWords(200) + form) })
  const site = await bench.newSite(origin.url)
  await site.upload('url,text\n/a,Once public.')
  expect((await site.upload(sitemap('/a', '/list'))).tally).toEqual({ created: 1, removed: 1 })
  expect(Object.keys(await site.posts())).toEqual(['/list'])
})
