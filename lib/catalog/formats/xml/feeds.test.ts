import { describe, expect, test } from 'vitest'
import { readFile, rss, SITE } from '@/test/formats'

const article = `<p>${'The tide comes in. '.repeat(50)}</p>`

describe('sitemaps', () => {
  test('extensions are known by their namespace, whatever their prefix', async () => {
    const { entries } = await readFile(`<s:urlset xmlns:s="http://www.google.com/schemas/sitemap/0.84"
      xmlns:i="http://www.google.com/schemas/sitemap-image/1.1" xmlns:v="http://www.google.com/schemas/sitemap-video/1.1">
      <s:url><i:image><i:loc>/a.jpg</i:loc><i:caption>A gull</i:caption></i:image><s:loc> /a?x=1&copy=2 </s:loc>
        <s:lastmod>2026-03</s:lastmod><v:video><v:content_loc>/a.mp4</v:content_loc><v:duration>60</v:duration></v:video></s:url>
      <s:url><s:lastmod>2026-03</s:lastmod></s:url><s:url><s:loc>ftp://site.example/b</s:loc></s:url></s:urlset>`)
    const [url, lastmod] = [`${SITE}/a?x=1&copy=2`, '2026-03-01T00:00:00.000Z']
    const media = [
      { type: 'video', url: `${SITE}/a.mp4`, duration_seconds: 60 },
      { type: 'image', url: `${SITE}/a.jpg`, title: 'A gull' },
    ]
    expect(entries).toEqual([
      { kind: 'page', place: 'entry 1', url, lastmod, post: { url, modified_at: lastmod, media }, notes: [] },
      { kind: 'problem', place: 'entry 2', message: 'It has no <loc>, so no address.' },
      { kind: 'problem', place: 'entry 3', message: expect.stringContaining('Use an http or https address') },
    ])
  })

  test('an index lists its children, and only on the web', async () => {
    const child = (loc) => `<sitemap><loc>${loc}</loc><lastmod>2026-03-04</lastmod></sitemap>`
    const index = `<sitemapindex>${child('b.xml.gz')}${child('file:///b.xml')}</sitemapindex>`
    expect((await readFile(index, { fileUrl: `${SITE}/maps/all.xml` })).entries).toMatchObject([
      { kind: 'child', relation: 'sitemap', url: `${SITE}/maps/b.xml.gz`, lastmod: '2026-03-04T00:00:00.000Z' },
      { kind: 'problem' },
    ])
  })

  test('a plain list names the line that is no address', async () => {
    const { format, entries } = await readFile(`# Pages\n${SITE}/a,b\n\n"/links"\nnothing here\n`)
    expect([format, ...entries.map(({ place, url, message }) => `${place} ${url ?? message}`)]).toEqual([
      'url_list',
      `line 2 ${SITE}/a,b`,
      `line 4 ${SITE}/links`,
      'line 5 "nothing here" is not an address.',
    ])
  })
})

describe('RSS', () => {
  test('a feed with the usual faults reads', async () => {
    const { entries } = await readFile(
      `\n<b>Warning</b>: a plugin spoke\n<?xml version="1.0"?>${rss(
        `<item><TITLE>Salt &amp;#038; sea&nbsp;& \x01<![CDATA[<em>air</em> <div>]]> &notable;</TITLE><link>/a?b=1&c=2</link>
        <author>ann@site.example (Ann Lee)</author><category>Sea</category><category>sea</category>
        <description>One<br>two <b>three</b></description><guid isPermaLink="false">${SITE}/?p=12</guid>
       <item><guid>${SITE}/b</guid><pubDate>someday</pubDate></item>
       <item><title>No link</title></item>`,
        '<language>en_us</language><atom:link rel="next" href="/feed?page=2"/>',
      )}<!-- cached --><script>x</script>`,
    )
    expect(entries).toEqual([
      {
        kind: 'post',
        place: 'item 1: Salt & sea & air <div> &notable;',
        body: 'summary',
        notes: [],
        post: {
          url: `${SITE}/a?b=1&c=2`,
          platform: 'wordpress',
          external_id: '12',
          title: 'Salt & sea & air <div> &notable;',
          authors: ['Ann Lee'],
          language: 'en-US',
          categories: ['Sea'],
          excerpt: 'One two three',
          html: 'One<br>two <b>three</b>',
        },
      },
      expect.objectContaining({ body: 'absent', notes: [expect.stringContaining('"someday" is not a date')] }),
      { kind: 'problem', place: 'item 3: No link', message: expect.stringContaining('no address') },
      { kind: 'child', place: 'the link to the next page', relation: 'next_page', url: `${SITE}/feed?page=2` },
    ])
  })

  test('RSS 1.0 has its items beside the channel', async () => {
    const { posts } = await readFile(`<r:RDF xmlns:r="http://www.w3.org/1999/02/22-rdf-syntax-ns#"
      xmlns="http://purl.org/rss/1.0/" xmlns:d="http://purl.org/dc/elements/1.1/"><channel><d:language>fr</d:language></channel>
      <item><link>/a</link><d:date>2026-03-04</d:date><d:creator>Zoë</d:creator></item></r:RDF>`)
    expect(posts).toEqual([
      { url: `${SITE}/a`, authors: ['Zoë'], language: 'fr', published_at: '2026-03-04T00:00:00.000Z' },
    ])
  })

  test.each([
    ['whole', 'content:encoded', '<p>Short, and all there is.</p>'],
    ['whole', 'description', article],
    ['summary', 'description', 'A line about it.'],
    ['summary', 'content:encoded', `${article}<p><a href="/a">Read more</a></p>`],
    ['summary', 'content:encoded', '<p>It starts so [&#8230;]</p>'],
    ['absent', 'content:encoded', '<p>&nbsp;</p>'],
  ])('a body is %s by its %s', async (body, tag, html) => {
    const { entries } = await readFile(rss(`<item><link>/a</link><${tag}><![CDATA[${html}]]></${tag}></item>`))
    expect(entries).toMatchObject([{ body }])
  })

  test('an id that could name another post is not kept', async () => {
    const item = (path, id) => `<item><link>${path}</link><guid>${id}</guid></item>`
    const { posts } = await readFile(
      rss(item('/a', '7') + item('/b', 'tag:site.example,1') + item('/c', 'tag:site.example,1')),
    )
    expect(posts.map(({ external_id }) => external_id)).toEqual([undefined, 'tag:site.example,1', undefined])
  })
})

describe('podcasts', () => {
  const episode = (name, more = '') =>
    `<item>${more}<enclosure url="https://cdn.example/${name}.mp3" type="audio/mpeg"/></item>`
  const urlsOf = async (...items) =>
    (await readFile(rss(items.join(''), '<link>/show</link>'))).posts.map(({ url }) => url)

  test('an episode has one recording, with its duration and best transcript', async () => {
    const more = `<link>/one</link><description>Notes</description><itunes:duration>1:02:03</itunes:duration>
      <podcast:transcript url="/one.json" type="application/json"/><podcast:transcript url="/one.vtt" type="text/vtt"/>
      <media:content url="https://cdn.example/one.mp3"><media:text>Hello</media:text></media:content><itunes:image href="/one.jpg"/>`
    const { entries } = await readFile(rss(episode('one', more), '<itunes:author>The Harbour</itunes:author>'))
    expect(entries).toMatchObject([
      { body: 'whole', post: { url: `${SITE}/one`, authors: ['The Harbour'], text: 'Notes' } },
    ])
    expect(entries[0].post.media).toEqual([
      {
        type: 'audio',
        url: 'https://cdn.example/one.mp3',
        content_type: 'audio/mpeg',
        duration_seconds: 3723,
        transcript: 'Hello',
        transcript_url: `${SITE}/one.vtt`,
      },
      { type: 'image', url: `${SITE}/one.jpg` },
    ])
  })

  test.each(['', '<link>/show/</link>', '<link>/episodes</link>'])(
    'episodes with the link "%s" stay apart, and keep their addresses as the feed grows',
    async (link) => {
      const before = await urlsOf(episode('two', link), episode('one', link))
      const after = await urlsOf(episode('three', link), episode('two', link), episode('one', link))
      expect(new Set(after).size).toBe(3)
      expect(after.slice(1)).toEqual(before)
    },
  )

  test('episodes stay apart when only a query or nothing but the file tells them apart', async () => {
    const shared = '<link>/episodes</link><guid>one-id-for-every-episode</guid>'
    const urls = await urlsOf(
      episode('one', shared),
      episode('two', shared),
      episode('get?id=3&'),
      episode('get?id=4&'),
    )
    expect(new Set(urls).size).toBe(4)
  })

  test('nothing public gives away where a recording is', async () => {
    const file = 'https://cdn.example/one.mp3'
    const { posts } = await readFile(rss(episode('one', `<link>${file}</link><guid>${file}</guid>`)))
    expect(JSON.stringify({ ...posts[0], media: [] })).not.toContain('one.mp3')
    expect(posts[0].url).toMatch(/^https:\/\/site.example\/\?episode=\w{12}$/)
  })

  test('entries that are parts of one page stay apart too', async () => {
    const items = ['/log#1', '/log#2', '/other#top'].map((link) => `<item><link>${link}</link></item>`)
    const urls = await urlsOf(...items)
    expect([new Set(urls).size, urls[2]]).toEqual([3, `${SITE}/other`])
  })
})

describe('Atom', () => {
  const feed = (entry) => `<feed xmlns="http://www.w3.org/2005/Atom" xml:lang="de" xml:base="/blog/">
    <author><name>The Harbour</name></author><entry><link rel="edit" href="/edit"/><link href="a"/>${entry}</entry></feed>`

  test.each([
    ['<content>1 &lt;b&gt; 2</content>', { text: '1 <b> 2' }],
    ['<content type="html" xml:lang="fr">&lt;p>Oui&lt;/p></content>', { html: '<p>Oui</p>', language: 'fr' }],
    [
      '<content type="xhtml" xml:base="2026/"><x:div xmlns:x="http://www.w3.org/1999/xhtml"><x:p>1 &lt; 2<x:br/><x:img src="a.jpg"/></x:p></x:div></content>',
      { html: `<p>1 &lt; 2<br><img src="${SITE}/blog/2026/a.jpg"></p>` },
    ],
    [
      '<title type="html">&lt;b>A&lt;/b> &amp;amp; B</title><category term="s" label="Sea"/>',
      { title: 'A & B', categories: ['Sea'] },
    ],
    ['<author><name>Zoë</name><email>z@site.example</email></author>', { authors: ['Zoë'] }],
  ])('%s', async (entry, fields) => {
    expect((await readFile(feed(entry))).posts).toEqual([
      { url: `${SITE}/blog/a`, authors: ['The Harbour'], language: 'de', ...fields },
    ])
  })

  test('a draft is skipped', async () => {
    const { entries } = await readFile(feed('<app:control><app:draft>yes</app:draft></app:control>'))
    expect(entries).toMatchObject([{ kind: 'skipped', reason: 'draft', url: `${SITE}/blog/a` }])
  })
})

describe('entities that a file declares', () => {
  const laughs = Array.from({ length: 9 }, (_, at) => `<!ENTITY e${at + 1} "${`&e${at};`.repeat(10)}">`).join('')
  test.each([
    ['a file', `<!DOCTYPE rss [<!ENTITY e9 SYSTEM "${import.meta.url}">]>`],
    ['a DTD', `<!DOCTYPE rss SYSTEM "${import.meta.url}" [<!ENTITY % more SYSTEM "${import.meta.url}"> %more;]>`],
    ['a billion laughs', `<!DOCTYPE rss [<!ENTITY e0 "ha">${laughs}]>`],
  ])('are never expanded: %s', async (_, doctype) => {
    const { posts } = await readFile(doctype + rss('<item><link>/a</link><title>&e9;</title></item>'))
    expect(posts).toEqual([{ url: `${SITE}/a`, title: '&e9;' }])
  })
})
