import { expect, test } from 'vitest'
import { readFile, rss, SITE } from '@/test/formats'
import { renderWordPress } from './wordpress-html'

const tags = (fields) =>
  Object.entries(fields)
    .map(([name, value]) => `<wp:${name}>${String(value)}</wp:${name}>`)
    .join('')
const item = (fields, more = '') =>
  `<item><link>${SITE}/a/</link>${tags({ post_id: 4, status: 'publish', ...fields })}${more}</item>`
const read = (...items) =>
  readFile(
    rss(
      items.join(''),
      tags({ wxr_version: '1.2', author: tags({ author_login: 'zoe', author_display_name: 'Zoë' }) }),
    ),
  )

test('a post gets its author, terms, GMT dates and a featured image that comes later', async () => {
  const { format, posts } = await read(
    item(
      {
        post_name: 'caf%c3%a9',
        post_date: '2026-03-04 12:00:00',
        post_date_gmt: '2026-03-04 11:00:00',
        post_modified_gmt: '0000-00-00 00:00:00',
        postmeta: tags({ meta_key: '_thumbnail_id', meta_value: 9 }),
        comment: tags({ comment_content: 'First!' }),
      },
      `<title><![CDATA[Salt &amp; sea]]></title><dc:creator>zoe</dc:creator><category domain="post_tag">Sea</category>
       <category domain="post_format">Aside</category><content:encoded><![CDATA[One\n\nTwo]]]]><![CDATA[>]]></content:encoded>`,
    ),
    item({ post_id: 9, post_type: 'attachment', status: 'inherit', attachment_url: `${SITE}/a.jpg` }),
    item({ post_type: 'nav_menu_item' }),
    item({ post_type: 'revision' }),
  )
  expect([format, ...posts]).toEqual([
    'wordpress',
    {
      url: `${SITE}/a/`,
      slug: 'café',
      platform: 'wordpress',
      external_id: '4',
      title: 'Salt & sea',
      authors: ['Zoë'],
      published_at: '2026-03-04T11:00:00.000Z',
      categories: ['Sea'],
      html: '<p>One</p><p>Two]]></p>',
      media: [{ type: 'image', url: `${SITE}/a.jpg` }],
    },
  ])
})

test.each([
  ['draft', { status: 'draft' }],
  ['draft', { status: 'pitch' }],
  ['private', { status: 'Private' }],
  ['scheduled', { status: 'future' }],
  ['trashed', { status: 'trash' }],
  ['password', { post_password: 'sample' }],
])('what is not public is skipped as %s', async (reason, fields) => {
  expect((await read(item(fields))).entries).toMatchObject([
    { kind: 'skipped', reason, url: `${SITE}/a/`, externalId: '4' },
  ])
})

test('a post whose status is lost in broken markup is not taken for public', async () => {
  const { entries } = await read(`<item><link>/a</link><title>Secret${tags({ status: 'private' })}</item>`)
  expect(entries).toMatchObject([{ kind: 'problem', message: expect.stringContaining('<title> is never closed') }])
})

test('a login that is an e-mail address is not made public', async () => {
  const { posts, notes } = await read(item({}, '<dc:creator>bo@site.example</dc:creator>'))
  expect([posts[0].authors, notes]).toEqual([undefined, [expect.stringContaining('only by e-mail')]])
})

test.each([
  [
    'One\ntwo\n\n<h2>Head</h2>\nThree <a\nhref="/x">x</a>',
    '<p>One<br>two</p><h2>Head</h2><p>Three <a href="/x">x</a></p>',
  ],
  ['<ul>\n<li>a</li>\n</ul>\n<pre>a\n\n[b c=1]</pre>', '<ul><li>a</li></ul><pre>a\n\n[b c=1]</pre>'],
  ['<!-- wp:paragraph {"a":1} -->\n<p>a\nb</p>\n<!-- /wp:paragraph -->', '<p>a\nb</p>'],
  ['[caption id="1"]<img src="a.jpg"> Gull[/caption]', '<figure><p><img src="a.jpg"> Gull</p></figure>'],
  ['He said [sic] so [1].[gallery][form id="2"] [[gallery]]', '<p>He said [sic] so [1]. [gallery]</p>'],
  ['Set arr[i_j] to 1. [related_posts]', '<p>Set arr[i_j] to 1.</p>'],
  ['[vc_row][vc_column]A[/vc_column][vc_column]B[/vc_column][/vc_row]', '<p>A</p><p>B</p>'],
  ['[code lang="c"]a[i] < b[/code]', '<pre>a[i] &lt; b</pre>'],
  ['[audio mp3="https://cdn.example/a.mp3"][/audio]', '<p><audio src="https://cdn.example/a.mp3"></audio></p>'],
])('%j is shown as WordPress would', (stored, html) => {
  expect(renderWordPress(stored)).toBe(html)
})
