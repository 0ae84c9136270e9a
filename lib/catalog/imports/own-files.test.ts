import { expect, test } from 'vitest'
import { importEndpoints } from '@/app/api/v1/_endpoints/imports'
import { readCall } from '@/app/api/v1/_router/read-call'
import { numberedWords, stock } from '@/test/catalog'
import { feed, item, serve, sitemap, sitemapIndex, useImports } from '@/test/imports'
import { listPosts } from '../posts/reading'
import { readPage } from './articles/read-page'
import { MAX_CHILDREN, MAX_ENTRIES } from './limits'
import { createSource } from './sources'
import type { ImportState } from './state'

const bench = useImports()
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

test('a post that WordPress locks with a password leaves the catalog, by its feed or by its page', async () => {
  const site = await bench.newSite()
  const form = '<form action="/wp-login.php" class="post-password-form"><p>Enter your password.</p></form>'
  await stock(bench.services.system, site.slug, { url: '/a', text: 'Once public.' })
  expect((await site.upload(feed(item('/a', 'Protected: A', content(form))))).tally).toEqual({ removed: 1 })

  const order = { from: 'html', charset: null, address: { url: site.url, privateHosts: [] } } as const
  const read = (html: string) => readPage(Buffer.from(`<title>A</title><main>${html}</main>`), order)
  expect(await read(form)).toBe('draft')
  expect(await read(`<p>${numberedWords(200)}</p>${form}`)).toMatchObject({ title: 'A' })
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
  const route = importEndpoints.find((one) => one.route === 'POST /sites/{slug}/imports')!
  const body = Buffer.from('url,text\n/a,\xcc\xe8\xf0', 'latin1')
  const headers = { 'content-type': 'text/csv; charset="windows-1251"' }
  const request = new Request('http://localhost/', { method: 'POST', body, headers })
  await route.run(bench.services.system, await readCall(route, { slug: site.slug }, request))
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
