import { Readable } from 'node:stream'
import { gzipSync } from 'node:zlib'
import { expect, test } from 'vitest'
import { importEndpoints } from '@/app/api/v1/_endpoints/imports'
import { readCall } from '@/app/api/v1/_router/read-call'
import { DAY_MS } from '@/lib/platform/clock'
import type { Context } from '@/lib/platform/context'
import { numberedWords, stock } from '@/test/catalog'
import { feed, furnishWithImports, item, serve, sitemap, sitemapIndex, useImports } from '@/test/imports'
import { listPosts } from '../posts/reading'
import { cancelImport, deleteImport, getImport, listImportRows, listImports } from './imports'
import { LEASE_MS, MAX_ATTEMPTS } from './lease'
import {
  MAX_CHILDREN,
  MAX_ENTRIES,
  MAX_FILE_BYTES,
  MAX_PART_BYTES,
  MAX_ROWS,
  MAX_UNFINISHED_BYTES,
  UPLOAD_PATIENCE_MS,
} from './limits'
import { getImportSettings, putImportSettings } from './pace'
import { runImports } from './pass'
import { pruneImports } from './prune'
import { importView } from './schemas'
import { createSource, deleteSource, getSource, listSources, runSource, updateSource } from './sources'
import type { ImportState } from './state'
import { createUpload, putImportPart, startImport, uploadFile } from './uploads'

const bench = useImports()
const FEED = feed(item('/blog/a', 'Tides'), item('/blog/b', 'Nets'))
const LONG_FEED = feed(...Array.from({ length: 103 }, (_, index) => item(`/blog/${index}`, `Post ${index}`)))

const route = importEndpoints.find((one) => one.route === 'POST /sites/{slug}/imports')!

async function post(slug: string, body: BodyInit | null, headers: object = {}) {
  const request = new Request('http://localhost/', { method: 'POST', body, duplex: 'half', headers })
  return route.run(bench.services.system, await readCall(route, { slug }, request))
}

const workings = async (importId: string) =>
  (await bench.services.db.importPart.count({ where: { importId } })) +
  (await bench.services.db.importItem.count({ where: { importId } }))

/** A worker that runs `meanwhile` as it begins its `nth` group of entries. */
function interrupted(nth: number, meanwhile: () => unknown): Context {
  const { system } = bench.services
  let groups = 0
  const query = async (sql: string, values: unknown[]) => {
    if (sql.includes('LATERAL') && ++groups === nth) await meanwhile()
    return system.pool.query(sql, values)
  }
  return { ...system, pool: Object.assign(Object.create(system.pool), { query }) }
}

const die = () => Promise.reject(new Error('The worker died'))

const content = (html: string) => `<content:encoded><![CDATA[${html}]]></content:encoded>`

/** Each post is an id, a path, a status and a day. Its title is its path. */
function wordpress(...posts: string[]) {
  const items = posts
    .map((one) => one.split(' '))
    .map(
      ([
        id,
        path,
        status,
        day,
      ]) => `<item><title>${path}</title><link>https://old.example${path}</link>${content('Text.')}
        <wp:post_id>${id}</wp:post_id><wp:status>${status}</wp:status><wp:post_date_gmt>${day}</wp:post_date_gmt></item>`,
    )
  return `<rss xmlns:wp="http://wordpress.org/export/1.2/"><channel><wp:wxr_version>1.2</wp:wxr_version>${items.join('')}</channel></rss>`
}

async function changeState(id: string, change: Partial<ImportState>) {
  const { db } = bench.services
  const { state } = await db.import.findUniqueOrThrow({ where: { id } })
  await db.import.update({ where: { id }, data: { state: { ...(state as ImportState), ...change } } })
}

test('a file is imported under any Content-Type or none, and again without duplicates', async () => {
  const site = await bench.newSite()
  const tallies = []
  for (const type of ['application/x-www-form-urlencoded', 'application/json', undefined]) {
    const answer = importView.parse(
      await post(site.slug, type ? FEED : gzipSync(FEED), type ? { 'content-type': type } : {}),
    )
    expect(answer.status).toBe('queued')
    const run = await site.finish(answer.id)
    expect(run).toMatchObject({ status: 'done', format: 'rss', error: null })
    expect(run.progress.read_bytes).toBe(run.progress.bytes)
    expect(await workings(run.id)).toBe(0)
    tallies.push(run.tally)
  }
  expect(tallies).toEqual([{ created: 2 }, { unchanged: 2 }, { unchanged: 2 }])
  expect(await site.posts()).toMatchObject({ '/blog/a': { title: 'Tides', text: 'All about Tides.' }, '/blog/b': {} })
  const audited = await bench.services.db.auditEntry.findMany({ where: { action: 'import.finished' } })
  expect(audited.map(({ summary }) => summary)).toContainEqual(expect.stringContaining('2 created'))
})

test('a body that is empty, a form, too large or broken off is refused by its cause, and leaves nothing', async () => {
  const { slug } = await bench.newSite()
  const form = new FormData()
  form.set('file', new Blob([FEED]))
  async function* brokenOff() {
    yield Buffer.alloc(1_100_000, ' ')
    throw new Error('aborted')
  }
  const cases = [
    [slug, null, {}, 400, 'The body is empty'],
    [slug, form, {}, 400, '--data-binary'],
    [slug, FEED, { 'content-length': MAX_FILE_BYTES + 1 }, 413, `at most ${MAX_FILE_BYTES} bytes`],
    [slug, ReadableStream.from(brokenOff()), {}, 400, 'broke off'],
    ['nowhere', FEED, {}, 404, 'no such site'],
  ] as const
  for (const [site, body, headers, status, message] of cases) {
    await expect(post(site, body, headers)).rejects.toMatchObject({ status, message: expect.stringContaining(message) })
  }
  expect([await bench.services.db.import.count(), await bench.services.db.importPart.count()]).toEqual([0, 0])
})

test('parts may come in any order and again, but none may be missing or over a limit', async () => {
  const { system, db } = bench.services
  const site = await bench.newSite()
  const { id } = await createUpload(system, site.slug, { name: 'export.xml' })
  const put = (number: string, bytes: string | Buffer) => putImportPart(system, id, number, Buffer.from(bytes))
  await put('2', FEED.slice(50))
  await expect(startImport(system, id, { parts: 2 })).rejects.toThrow('Part 1 has not been uploaded')
  await put('1', 'sent again below')
  await put('1', FEED.slice(0, 50))
  await expect(startImport(system, id, { parts: 3 })).rejects.toThrow('Part 3 has not been uploaded')
  await expect(startImport(system, id, { parts: 1 })).rejects.toThrow('2 parts were sent')
  await expect(put('0', 'x')).rejects.toThrow('from 1')
  await expect(put('3', '')).rejects.toThrow('empty')
  await expect(put('3', Buffer.alloc(MAX_PART_BYTES + 1))).rejects.toThrow('at most')
  await db.import.update({ where: { id }, data: { bytes: MAX_UNFINISHED_BYTES } })
  await expect(put('3', 'x')).rejects.toThrow('at most 2 GB')
  await expect(createUpload(system, site.slug, {})).rejects.toThrow('can be unfinished')

  expect((await startImport(system, id, { parts: 2 })).progress.bytes).toBe(FEED.length)
  await expect(put('3', 'x')).rejects.toThrow('This upload has ended')
  expect((await site.finish(id)).tally).toEqual({ created: 2 })
})

test('a file of no known format and an upload that stalls both fail, and say why', async () => {
  const site = await bench.newSite()
  const stalled = (await furnishWithImports(bench.services.system, site.slug)).imports
  const unknown = await site.upload('%PDF-1.7\n\0\0\0')
  expect(unknown).toMatchObject({ status: 'failed', error: expect.stringMatching(/feed|PDF/) })
  expect((await site.report(stalled)).status).toBe('uploading')
  bench.services.clock.advance(UPLOAD_PATIENCE_MS)
  expect(await site.finish(stalled)).toMatchObject({ status: 'failed', error: expect.stringContaining('stopped') })
  expect((await workings(stalled)) + (await workings(unknown.id))).toBe(0)
})

test('each row that is not used is reported with its place and cause, and a post that became a draft is removed', async () => {
  const { system } = bench.services
  const site = await bench.newSite()
  const csv = (...rows: string[]) => `url,title,text,status\n${rows.join('\n')}\n`
  await site.upload(csv('/a,A,Text,published', '/b,B,Text,published', '/c,C,Text,published'))
  const file = csv(
    '/a,A,Text,draft',
    '/b,B,New text,published',
    '/b,Again,Text,published',
    '/b,Next,Text,draft',
    'mailto:x,X,Text,published',
  )
  const run = await site.upload(file)
  expect(run.tally).toEqual({ removed: 1, updated: 1, skipped: 2, failed: 1 })
  expect(Object.entries(await site.posts()).map(([path, { text }]) => [path, text])).toEqual([
    ['/b', 'New text'],
    ['/c', 'Text'],
  ])
  expect((await site.upload(file)).tally).toEqual({ unchanged: 1, skipped: 3, failed: 1 })

  const first = await listImportRows(system, run.id, { limit: 3 })
  const rest = await listImportRows(system, run.id, { cursor: first.next_cursor })
  expect([...first.data, ...rest.data]).toMatchObject([
    { outcome: 'removed', place: expect.stringContaining('2'), cause: 'It is a draft.' },
    { outcome: 'skipped', place: expect.stringContaining('4'), cause: expect.stringMatching(/came before, at .*3/) },
    { outcome: 'skipped', cause: 'It is a draft.' },
    { outcome: 'failed', place: expect.stringContaining('6') },
  ])
  expect((await listImportRows(system, run.id, { search: 'DRAFT', outcome: 'skipped' })).total).toBe(1)
})

test('a feed that gives only a post’s opening keeps the stored text, and one with another text replaces it', async () => {
  const site = await bench.newSite()
  const texts = ['All about Tides. And the part that is paid for.', 'Once about something else, and at length.']
  await stock(bench.services.system, site.slug, { url: '/blog/a', text: texts[0] }, { url: '/blog/b', text: texts[1] })
  expect((await site.upload(FEED)).rows).toEqual([expect.stringMatching(/^incomplete \/blog\/a: .*only the opening/)])
  expect(Object.values(await site.posts())).toMatchObject([
    { title: 'Tides', text: texts[0] },
    { text: 'All about Nets.' },
  ])
})

test('rows past the limit of one outcome are counted, and crowd out no other', async () => {
  const site = await bench.newSite()
  const id = await site.send('url,title,text,status\n/a,A,Text,draft\n/b,B,Text,draft\nmailto:x,X,Text,published\n')
  await bench.services.db
    .$executeRaw`UPDATE imports SET state = jsonb_set(state, '{counts,skipped}', to_jsonb(${MAX_ROWS - 1}::int))`
  const run = await site.finish(id)
  expect(run.tally).toEqual({ skipped: MAX_ROWS + 1, failed: 1 })
  expect(run.rows.map((row) => row.split(' ')[0])).toEqual(['skipped', 'failed'])
})

test('another worker goes on where one died, with exact counts; a file that always kills it fails', async () => {
  const { clock } = bench.services
  const site = await bench.newSite()
  const id = await site.send(LONG_FEED)
  await bench.work(interrupted(2, die))
  expect(await site.finish(id)).toMatchObject({ status: 'running', tally: { created: 100 } })
  clock.advance(LEASE_MS)
  expect(await site.finish(id)).toMatchObject({ status: 'done', counts: { created: 103, unchanged: 0, skipped: 0 } })

  const deadly = await site.send(FEED)
  for (let attempt = 0; attempt < MAX_ATTEMPTS; attempt += 1) {
    await bench.work(interrupted(1, die))
    clock.advance(LEASE_MS)
  }
  expect(await site.finish(deadly)).toMatchObject({ status: 'failed', error: expect.stringContaining('3 times') })
})

test('a worker that is stopped hands its import back at once, and a cancelled import saves nothing more', async () => {
  const { system } = bench.services
  const site = await bench.newSite()
  const id = await site.send(LONG_FEED)
  const stopping = new AbortController()
  await runImports(
    interrupted(1, () => stopping.abort()),
    stopping.signal,
  )
  await bench.work(interrupted(2, () => cancelImport(system, id)))
  expect(await site.report(id)).toMatchObject({ status: 'failed', cancelled: true, tally: { created: 100 } })
  expect([Object.keys(await site.posts()).length, await workings(id)]).toEqual([100, 0])
  await expect(cancelImport(system, id)).rejects.toThrow('already ended')
  await deleteImport(system, id)
  await expect(getImport(system, id)).rejects.toMatchObject({ code: 'not_found' })
})

test('old reports are pruned, apart from a source’s last, and their posts stay', async () => {
  const { system, clock } = bench.services
  const site = await bench.newSite()
  await site.upload(FEED)
  const last = await (await site.source('/missing.xml')).run()
  clock.advance(31 * DAY_MS)
  const recent = await site.upload(FEED)
  await pruneImports(system)
  expect((await listImports(system, { site: site.slug })).data.map(({ id }) => id)).toEqual([recent.id, last.id])
  expect(Object.keys(await site.posts())).toHaveLength(2)
})

test('a viewer reads everything and changes nothing; a lab sees nothing', async () => {
  const { system } = bench.services
  const { slug } = await bench.newSite()
  const { imports: id, 'import-sources': source } = await furnishWithImports(system, slug)
  const person = {
    kind: 'user',
    id: 'usr_1',
    name: '',
    email: '',
    isEmailVerified: true,
    memberships: [],
    address: null,
  }
  const [viewer, lab] = ['viewer', null].map((staffRole) => ({ ...system, caller: { ...person, staffRole } }))
  const reads = [
    [getImport, id],
    [listImportRows, id],
    [listImports],
    [getSource, source],
    [listSources],
    [getImportSettings, slug],
  ]
  const changes = [
    [uploadFile, slug, Readable.from([])],
    [putImportPart, id, '1', Buffer.from('x')],
    ...[startImport, cancelImport, deleteImport].map((act) => [act, id, {}]),
    ...[createUpload, createSource, putImportSettings].map((act) => [act, slug, {}]),
    ...[updateSource, runSource, deleteSource].map((act) => [act, source, {}]),
  ]
  for (const [read, ...rest] of reads) {
    await read(viewer, ...rest)
    await expect(read(lab, ...rest), read.name).rejects.toMatchObject({ code: 'forbidden' })
  }
  for (const [act, ...rest] of changes)
    await expect(act(viewer, ...rest), act.name).rejects.toMatchObject({ code: 'forbidden' })
})

test('a row stays out if any column withholds it, in any language, or says what is not known', async () => {
  const site = await bench.newSite()
  const columns = ['status', 'post_status', 'draft', 'private', 'hidden', 'visibility', 'published', 'Entwurf']
  const row = (marks: Record<string, string>, index: number) =>
    [`/${index}`, 'Text.', ...columns.map((column) => marks[column] ?? '')].join(';')
  const live = [{ status: 'Veröffentlicht', draft: 'FALSO', private: 'f', visibility: 'paid', published: 'VERO' }]
  const withheld = [
    ...['VERO', 'VERDADERO', 't', '✓', 'draft'].map((draft) => ({ draft })),
    { status: 'ok', post_status: 'draft' },
    { private: 'no', hidden: 'WAAR' },
    { published: 'FALSO' },
    { published: 'Draft' },
    { visibility: 'Privat' },
    { Entwurf: 'WAHR' },
  ]
  const unknown = [{ visibility: 'internal' }, { draft: 'IGAZ' }]
  const file = [`url;text;${columns.join(';')}`, ...[...live, ...withheld, ...unknown].map(row)].join('\r\n')
  const { tally, rows } = await site.upload(file)
  expect(tally).toEqual({ created: 1, skipped: withheld.length, failed: 2 })
  expect(rows.join()).toContain('The visibility "internal" is not known')

  const objects = [
    { url: '/a', text: 'Text.', status: { name: 'draft' } },
    { link: '/b', status: 'publish', content: { rendered: '', protected: true } },
  ]
  expect((await site.upload(JSON.stringify(objects))).tally).toEqual({ skipped: 2 })
  expect(Object.keys(await site.posts())).toEqual(['/0'])
})

test('a post that WordPress locks with a password leaves the catalog when its feed says so', async () => {
  const site = await bench.newSite()
  const form = '<form action="/wp-login.php" class="post-password-form"><p>Enter your password.</p></form>'
  await stock(bench.services.system, site.slug, { url: '/a', text: 'Once public.' })
  expect((await site.upload(feed(item('/a', 'Protected: A', content(form))))).tally).toEqual({ removed: 1 })
})

test('a second WordPress blog with the same ids neither moves nor removes the first one’s posts', async () => {
  const site = await bench.newSite()
  await site.upload(wordpress('1 /news/a publish 2020-01-01', '2 /news/b publish 2020-01-02'))
  await site.upload(wordpress('1 /sport/x publish 2021-01-01', '2 /sport/?p=2 draft 2021-01-02'))
  expect(Object.keys(await site.posts())).toEqual(['/news/a', '/news/b', '/sport/x'])

  await site.upload(wordpress('1 /news/moved publish 2020-01-01', '2 /news/?p=2 draft 2020-01-02'))
  expect(Object.keys(await site.posts())).toEqual(['/news/moved', '/sport/x'])
})

test('a feed takes neither an article, a recording nor a transcript from a stored post', async () => {
  const site = await bench.newSite()
  const text = numberedWords(300)
  const audio = { type: 'audio', url: 'https://cdn.example/a.mp3', transcript: 'All that was said.' } as const
  await stock(bench.services.system, site.slug, ...['/a', '/b'].map((url) => ({ url, text, media: [audio] })))
  const file = feed(
    item('/a', 'A', `${content('For subscribers only.')}<enclosure url="https://cdn.example/a.png" type="image/png"/>`),
    item('/b', 'B', `<description>Notes.</description><enclosure url="${audio.url}?from=rss" type="audio/mpeg"/>`),
  )
  expect((await site.upload(file)).tally).toEqual({ updated: 2, incomplete: 2 })
  expect(Object.values(await site.posts())).toMatchObject([
    { text, media: [{ type: 'image' }, audio] },
    { text, media: [{ transcript: audio.transcript, content_type: 'audio/mpeg' }] },
  ])
  expect((await site.upload(file)).tally).toEqual({ unchanged: 2, incomplete: 2 })
})

test('an archive’s dates are kept, paged newest first before the undated, and filtered', async () => {
  const site = await bench.newSite()
  await site.upload('url,text,date\n/none,a,\n/1665,a,7 November 1665\n/2020,a,2020-01-01\n/1912,a,15.04.1912')
  async function days(filters: object) {
    const found = []
    let cursor: string | null | undefined
    do {
      const list = await listPosts(bench.services.system, { site: site.slug, limit: 1, cursor, ...filters })
      found.push(...list.data.map(({ published_at }) => published_at?.slice(0, 10)))
      cursor = list.next_cursor
    } while (cursor)
    return found
  }
  expect(await days({})).toEqual(['2020-01-01', '1912-04-15', '1665-11-07', undefined])
  expect(await days({ to: '1912-04-15' })).toEqual(['1912-04-15', '1665-11-07'])
  expect(await days({ from: '1666-01-01', to: '1969-12-31' })).toEqual(['1912-04-15'])
})

test('an upload is read in the charset that its Content-Type names', async () => {
  const site = await bench.newSite()
  const body = Buffer.from('url,text\n/a,\xcc\xe8\xf0', 'latin1')
  const headers = { 'content-type': 'text/csv; charset="windows-1251"' }
  await post(site.slug, body, headers)
  await bench.work()
  expect(await site.posts()).toMatchObject({ '/a': { text: 'Мир' } })
})

test('an import stops at its limits of entries and of child sitemaps, and says so', async () => {
  const origin = await serve({ '/1.xml': sitemap() })
  const site = await bench.newSite(origin.url)
  const long = await site.send('url,text\n/a,A\n/b,B')
  await changeState(long, { entries: MAX_ENTRIES - 1 })
  expect(await site.finish(long)).toMatchObject({
    tally: { created: 1 },
    error: expect.stringMatching(/at most \d+ entries/),
  })

  const wide = await site.send(sitemapIndex('/1.xml', '/2.xml'))
  await changeState(wide, { sitemaps: { found: MAX_CHILDREN - 1, done: MAX_CHILDREN - 1 } })
  expect((await site.finish(wide)).rows).toContainEqual(expect.stringMatching(/^failed \/2.xml: .*at most \d+ files/))
  expect(origin.asked()).toEqual(['/1.xml'])
})

test('a file or a page that never ends is given up, with the cause', async () => {
  const origin = await serve({ '/silent.xml': () => {} }, (_, response) => response.write('<'))
  const site = await bench.newSite(origin.url, { origin_timeout_seconds: 1 })
  const start = async (url: string) => (await createSource(bench.services.system, site.slug, { url })).last_import!.id
  const ids = [await start('/silent.xml'), await start('/stalled.xml'), await site.send(sitemap('/stalled'))]
  await bench.work()
  const cause = expect.stringMatching(/could not be fetched.*1 second/)
  expect(await Promise.all(ids.map(site.report))).toMatchObject([{ error: cause }, { error: cause }, { rows: [cause] }])
})
