import { describe, expect, test } from 'vitest'
import { readFile, SITE } from '@/test/formats'

describe('a Ghost export', () => {
  const post = { id: 'p1', slug: 'tides', title: 'Tides', status: 'published' }
  const read = (fields, tables = {}) =>
    readFile(JSON.stringify({ data: { posts: [{ ...post, ...fields }], ...tables } }))
  const tables = {
    posts: [
      {
        ...post,
        visibility: 'paid',
        html: '<p><a href="__GHOST_URL__/b/">B</a></p>',
        feature_image: '__GHOST_URL__/a.jpg',
      },
    ],
    posts_tags: ['t1', 't2', 't3'].map((tag_id, at) => ({ post_id: 'p1', tag_id, sort_order: 10 - at })),
    posts_authors: [{ post_id: 'p1', author_id: 'u1' }],
    posts_meta: [{ post_id: 'p1', feature_image_alt: 'A gull' }],
    tags: ['Sea', '#import', 'Salt'].map((name, at) => ({ id: `t${at + 1}`, name })),
    users: [{ id: 'u1', name: 'Zoë' }],
    settings: [{ key: 'locale', value: 'de' }],
  }

  test.each([
    ['in db', JSON.stringify({ db: [{ meta: {}, data: tables }] })],
    ['bare', JSON.stringify({ meta: {}, data: tables }, null, 2)],
    ['with its posts last', JSON.stringify({ data: Object.fromEntries(Object.entries(tables).toReversed()) })],
  ])('%s gives a paid post with its tags and authors', async (_, file) => {
    const { format, posts } = await readFile(file)
    expect([format, ...posts]).toEqual([
      'ghost',
      {
        url: `${SITE}/tides/`,
        slug: 'tides',
        platform: 'ghost',
        external_id: 'p1',
        title: 'Tides',
        authors: ['Zoë'],
        language: 'de',
        categories: ['Salt', 'Sea'],
        html: `<p><a href="${SITE}/b/">B</a></p>`,
        media: [{ type: 'image', url: `${SITE}/a.jpg`, title: 'A gull' }],
      },
    ])
  })

  test.each([
    ['draft', { status: 'draft' }, {}],
    ['scheduled', { status: 'scheduled' }, {}],
    ['email_only', { status: 'sent' }, {}],
    ['email_only', {}, { posts_meta: [{ post_id: 'p1', email_only: 1 }] }],
  ])('skips a post as %s', async (reason, fields, more) => {
    expect((await read(fields, more)).entries).toMatchObject([{ kind: 'skipped', reason, url: `${SITE}/tides/` }])
  })

  const gated = (who, text) =>
    `<!--kg-gated-block:begin nonMember:true memberSegment:"${who}" -->${text}<!--kg-gated-block:end-->`
  const words = { type: 'extended-text', text: '1 < 2', format: 3 }
  const children = [
    { type: 'heading', tag: 'h2', children: [{ type: 'link', url: '/b', children: [words] }] },
    { type: 'email', html: '<p>Dear reader</p>' },
    { type: 'list', tag: 'ol', children: [{ type: 'listitem', children: [{ type: 'text', text: 'One' }] }] },
  ]
  const mobiledoc = {
    markups: [['a', ['href', '/b']]],
    atoms: [['soft-return', '', {}]],
    cards: [['code', { code: 'a < b' }]],
    sections: [
      [
        1,
        'p',
        [
          [0, [0], 1, 'Link'],
          [1, [], 0, 0],
        ],
      ],
      [10, 0],
      [3, 'ul', [[[0, [], 0, 'One']]]],
    ],
  }
  test.each([
    [{ html: gated('status:free', 'Pay!') + gated('status:-free', 'Thanks') }, { html: 'Thanks' }],
    [
      { lexical: JSON.stringify({ root: { children } }) },
      { html: '<h2><a href="/b"><em><strong>1 &lt; 2</strong></em></a></h2><ol><li>One</li></ol>' },
    ],
    [
      { mobiledoc: JSON.stringify(mobiledoc) },
      { html: '<p><a href="/b">Link</a><br></p><pre><code>a &lt; b</code></pre><ul><li>One</li></ul>' },
    ],
    [{ lexical: '{', plaintext: 'Plain' }, { text: 'Plain' }],
  ])('finds a body in what it has (%#)', async (fields, body) => {
    expect((await read(fields)).posts).toMatchObject([body])
  })

  test('of version 1 has its author in the post, and may have dates in its addresses', async () => {
    const settings = [
      { key: 'permalinks', value: '/:year/:month/:day/:slug/' },
      { key: 'active_timezone', value: 'Asia/Tokyo' },
    ]
    const { posts } = await read(
      { author_id: 1, published_at: Date.UTC(2017, 2, 4, 20) },
      { settings, users: [{ id: 1, name: 'Bo' }] },
    )
    expect(posts).toMatchObject([{ url: `${SITE}/2017/03/05/tides/`, authors: ['Bo'] }])
  })
})

test("a JSON Feed's items take the feed's authors and language, also when those come last", async () => {
  const attachments = [{ url: '/a.m4a', mime_type: 'audio/x-m4a', duration_in_seconds: 61.4 }]
  const items = [{ id: 1, url: '/a', content_text: 'Hello', summary: 'Hi', tags: ['Sea'], attachments }]
  const version = 'https://jsonfeed.org/version/1.1'
  const feed = { items, authors: [{ name: 'Zoë' }], language: 'fr', next_url: '/2.json', version }
  const { format, entries, posts } = await readFile(JSON.stringify(feed))
  const media = [{ type: 'audio', url: `${SITE}/a.m4a`, content_type: 'audio/x-m4a', duration_seconds: 61 }]
  expect([format, ...posts]).toEqual([
    'json_feed',
    {
      url: `${SITE}/a`,
      authors: ['Zoë'],
      language: 'fr',
      categories: ['Sea'],
      external_id: expect.stringMatching(/^\w{32}$/),
      excerpt: 'Hi',
      text: 'Hello',
      media,
    },
  ])
  expect(entries).toContainEqual(expect.objectContaining({ relation: 'next_page', url: `${SITE}/2.json` }))
})

describe("the API's posts", () => {
  const media = [{ type: 'video', url: `${SITE}/a.mp4`, duration_seconds: 5, transcript: 'Hi', made_by: 'ai' }]
  const posts = [
    {
      url: `${SITE}/a`,
      title: 'A "b" \\ }',
      authors: ['Lee, Ann'],
      html: '<p>A</p>',
      teaser: 'T',
      made_by: 'mixed',
      media,
    },
    { url: `${SITE}/b`, platform: 'cms', external_id: '7', text: 'B', provenance: 'c2pa.org' },
  ]
  test.each([
    ['JSON Lines', posts.map((post) => JSON.stringify(post)).join('\r\n\r\n')],
    ['an array', JSON.stringify(posts, null, 2)],
    ['an array with commas to spare', JSON.stringify(posts).replaceAll('}]', ',},]')],
    ['a list in an object', JSON.stringify({ count: 2, posts })],
    ['objects one after another', posts.map((post) => JSON.stringify(post, null, 2)).join('\n')],
  ])('come back unchanged from %s, in pieces of any size', async (_, file) => {
    for (const pieceBytes of [1, 1000])
      expect(await readFile(file, { pieceBytes })).toMatchObject({ format: 'json', posts, notes: [] })
  })

  test('a bad line or item spoils no other', async () => {
    const [good, bad] = ['{"url":"/a"}', '{"url":nope}']
    const places = async (file) => (await readFile(file)).entries.map(({ kind, place }) => `${kind} ${place}`)
    expect(await places(`${bad}\n{"url":\n7\n${good}`)).toEqual([
      'problem line 1',
      'problem line 2',
      'problem line 3',
      'post line 4',
    ])
    expect(await places(`[${good},\n${bad},${good}]`)).toEqual(['post item 1', 'problem item 2, line 2', 'post item 3'])
  })
})
