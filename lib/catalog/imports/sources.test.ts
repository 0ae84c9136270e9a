import { gzipSync } from 'node:zlib'
import { expect, test } from 'vitest'
import { ORIGIN_SECRET_HEADER } from '@/lib/licensing/origins'
import { HOUR_MS } from '@/lib/platform/clock'
import type { Context } from '@/lib/platform/context'
import { feed, item, serve, sitemap, sitemapIndex, useImports } from '@/test/imports'
import { listImports } from './imports'
import { MAX_SITEMAP_DEPTH } from './limits'
import { createSource, deleteSource, runSource, updateSource } from './sources'

const bench = useImports()
const SECRET = { origin_secret: 'a-shared-secret-for-tests' }

test('a schedule asks conditionally, keeps what left the feed, and stops while it is paused', async () => {
  const { system, clock } = bench.services
  let [etag, body] = ['"1"', feed(item('/a', 'A'))]
  const host = await serve({}, (request, response) =>
    request.headers['if-none-match'] === etag
      ? response.writeHead(304).end()
      : response.writeHead(200, { etag }).end(body),
  )
  const site = await bench.newSite()
  const source = await site.source(`${host.url}/feed?token=private`, { every_minutes: 60 })
  const afterAnHour = async () => {
    clock.advance(HOUR_MS)
    await bench.work()
    return (await source.read()).last_import!
  }
  expect(await afterAnHour()).toMatchObject({ status: 'done', not_modified: true })
  expect((await source.run({ full: true })).tally).toEqual({ unchanged: 1 })
  ;[etag, body] = ['"2"', feed(item('/b', 'B'))]
  const latest = await afterAnHour()
  expect(Object.keys(await site.posts())).toEqual(['/a', '/b'])

  expect((await updateSource(system, source.id, { paused: true })).next_run_at).toBeNull()
  expect((await afterAnHour()).id).toBe(latest.id)
  await updateSource(system, source.id, { paused: false })
  await bench.work()
  expect((await listImports(system, { source_id: source.id })).total).toBe(5)
  expect(JSON.stringify(await system.db.auditEntry.findMany())).not.toContain('token=')
})

test('a source that fails says why and is tried ever later, and no sooner than it asks', async () => {
  const host = await serve({ '/feed': [500] })
  const source = await (await bench.newSite()).source(`${host.url}/feed`, { every_minutes: 60 })
  const hoursToNext = async () => (Date.parse((await source.read()).next_run_at!) - bench.services.now()) / HOUR_MS
  expect([source.first.status, source.first.error, await hoursToNext()]).toEqual([
    'failed',
    'It could not be fetched. The server answered 500.',
    2,
  ])
  host.routes['/feed'] = [302, { location: '/feed' }]
  expect([(await source.run()).error, await hoursToNext()]).toEqual([expect.stringContaining('more than 5 times'), 4])
  host.routes['/feed'] = [429, { 'retry-after': 20 * 3600 }]
  expect([(await source.run()).error, await hoursToNext()]).toEqual([
    expect.stringContaining('pause of 1200 minutes'),
    20,
  ])
  host.routes['/feed'] = (_, response) => response.writeHead(200).write('<rss>', () => response.destroy())
  expect((await source.run()).error).toContain('broke off')
  host.routes['/feed'] = feed(item('/a', 'A'))
  expect([(await source.run()).status, await hoursToNext(), (await source.read()).failures]).toEqual(['done', 1, 0])
})

test('an address is read as people paste it, and a bad one is refused by its cause', async () => {
  const { system } = bench.services
  const { slug } = await bench.newSite()
  const add = (url: unknown, more = {}) => createSource(system, slug, { url, paused: true, ...more })
  expect((await add(' News.example/feed#top ')).url).toBe('https://news.example/feed')
  const refusals = [
    ['feed://news.example/feed', 'has this source already'],
    ['ftp://news.example/feed', 'http or https'],
    ['//news.example/feed', 'http or https'],
    ['https://me:secret@news.example/', 'password'],
    [null, 'not a folder'],
    [undefined, 'url: Required'],
  ] as const
  for (const [url, message] of refusals) await expect(add(url)).rejects.toThrow(message)
  await expect(add('/feed', { every_minutes: 1 })).rejects.toThrow('every_minutes: Use a whole number from 5')
})

test('a source has one import at a time, which a new address or its deletion cancels', async () => {
  const { system } = bench.services
  const site = await bench.newSite()
  const { id, last_import } = await createSource(system, site.slug, { url: '/feed.xml' })
  await expect(runSource(system, id, {})).rejects.toMatchObject({ code: 'conflict' })
  await updateSource(system, id, { url: '/sitemap.xml' })
  const second = await runSource(system, id, {})
  await deleteSource(system, id)
  expect([await site.finish(last_import!.id), await site.report(second.id)]).toMatchObject([
    { cancelled: true },
    { cancelled: true, source_id: null },
  ])
  expect(await site.posts()).toEqual({})
})

test('only the operator’s own host may be private, and only the origin gets its secret', async () => {
  const { system, outbound } = bench.services
  const cdn = await serve({ '/moved': feed(item('/a', 'A')), '/far.xml': sitemap('/far') })
  const origin = await serve({ '/feed': [302, { location: `${cdn.url}/moved` }], '/own.xml': sitemap('/own') })
  const host = await serve({ '/start': [301, { location: '/index.xml' }], '/near.xml': sitemap('/near') })
  const site = await bench.newSite(origin.url, SECRET)
  host.routes['/index.xml'] = sitemapIndex(`${host.url}/near.xml`, `${cdn.url}/far.xml`, `${site.url}/own.xml`)

  const asked: string[] = []
  const fetcher: Context['outbound']['fetcher'] = (limits) => (url, init) => {
    asked.push(`${limits.chosenBy} ${(url as URL).pathname}`)
    return outbound.fetcher(limits)(url, init)
  }
  for (const url of [`${host.url}/start`, `${site.url}/feed`]) {
    await createSource(system, site.slug, { url })
    await bench.work({ ...system, outbound: { ...outbound, fetcher } })
  }
  expect(asked).toEqual([
    'operator /start',
    'operator /index.xml',
    'operator /near.xml',
    'outsider /far.xml',
    'outsider /moved',
  ])
  expect(Object.keys(await site.posts())).toEqual(['/a', '/far', '/near', '/own'])
  expect([...host.seen, ...cdn.seen].filter(({ headers }) => ORIGIN_SECRET_HEADER in headers)).toEqual([])
  expect(new Set(origin.seen.map(({ headers }) => headers[ORIGIN_SECRET_HEADER])).has(undefined)).toBe(false)
})

test('an uploaded index is followed only at the origin, through gzip, and neither in loops nor too deep', async () => {
  const named = await serve()
  const chain = Array.from({ length: MAX_SITEMAP_DEPTH }, (_, depth) => [
    `/${depth}.xml`,
    sitemapIndex(`/${depth + 1}.xml`),
  ])
  const origin = await serve({
    '/posts.xml.gz': gzipSync(sitemap(`${named.url}//a`)),
    '/loop.xml': sitemapIndex('/loop.xml'),
    '/page.xml': '<!doctype html><html><title>Not found</title></html>',
    ...Object.fromEntries(chain),
  })
  const site = await bench.newSite(origin.url)
  const run = await site.upload(
    sitemapIndex(`${named.url}/posts.xml.gz`, `${named.url}/lost.xml`, '/loop.xml', '/page.xml', '/0.xml'),
  )
  expect(run).toMatchObject({ status: 'done', format: 'sitemap_index', progress: { sitemaps: { found: 8, done: 8 } } })
  expect(run.rows).toEqual([
    'failed /lost.xml: It could not be fetched. The server answered 404.',
    expect.stringMatching(/^skipped \/loop.xml: Its address came before/),
    expect.stringMatching(/^failed \/page.xml: /),
    'failed /4.xml: Sitemaps can be nested at most 4 deep.',
    'incomplete //a: Its page could not be fetched. The server answered 404.',
  ])
  expect([named.asked(), origin.asked().at(-1)]).toEqual([[], '//a'])
})
