import { gzipSync } from 'node:zlib'
import fc from 'fast-check'
import { zipSync } from 'fflate'
import { describe, expect, onTestFinished, test } from 'vitest'
import encodings from 'whatwg-encoding'
import { WayleaveError } from '@/lib/platform/errors'
import { bytesOf, readFile, rss, SITE } from '@/test/formats'
import { POST_LIMITS } from '../posts/fields'
import { FILE_LIMITS } from './limits'
import { readEntries } from './read-entries'

const csv = (title) => `url,title\n/a,${title}\n`
const feed = (title, declared) =>
  `<?xml version="1.0" encoding="${declared}"?>${rss(`<item><link>/a</link><title>${title}</title></item>`)}`
const zip = (files) =>
  zipSync(Object.fromEntries(Object.entries(files).map(([name, text]) => [name, Buffer.from(text)])))

/** In an encoding of one byte a letter. */
function encode(text, name) {
  const letters = encodings.decode(Buffer.from(Array.from({ length: 256 }, (_, byte) => byte)), name)
  return Buffer.from(Array.from(text, (letter) => letters.indexOf(letter)))
}

/** The real limits would take seconds to reach. */
function limitTo(limits) {
  const real = { ...FILE_LIMITS }
  Object.assign(FILE_LIMITS, limits)
  onTestFinished(() => void Object.assign(FILE_LIMITS, real))
}

describe('encodings', () => {
  const TITLE = 'Grüße “vom” Café – 5 €'
  const wide = (text) => Buffer.from(text, 'utf16le')
  test.each([
    ['UTF-8 with a mark', `\ufeff${csv(TITLE)}`],
    ['UTF-16 with a mark', wide(`\ufeff${feed(TITLE, 'UTF-8')}`)],
    ['UTF-16 without one', wide(csv(TITLE))],
    ['UTF-16, high byte first', wide(csv(TITLE)).swap16()],
    ['Windows-1252', encode(csv(TITLE), 'windows-1252')],
    ['Mac Roman', encode(csv(TITLE).replace('€', 'E'), 'macintosh'), TITLE.replace('€', 'E')],
    ['Windows-1252 that says UTF-8', encode(feed(TITLE, 'UTF-8'), 'windows-1252')],
    ['UTF-8 that says Latin-1', feed(TITLE, 'ISO-8859-1')],
    ['UTF-8 that says UTF-16', feed(TITLE, 'UTF-16')],
    ['UTF-8 with a stray byte', [csv('Grüße “vom” Caf').trimEnd(), Buffer.from([0xe9]), ' – 5 €']],
    ['decomposed accents', csv(TITLE.normalize('NFD'))],
    ['KOI8-R that says so', encode(feed('Прилив', 'koi8-r'), 'KOI8-R'), 'Прилив'],
    ...[
      ['windows-1251', 'Прилив приходит два раза в день и уходит обратно в море'],
      ['windows-1250', 'Przypływ nadchodzi dwa razy dziennie i wraca do morza i mówią że są duże fale'],
    ].map(([name, title]) => [`${name} that says nothing`, encode(csv(title), name), title]),
  ])('%s reads', async (_, file, title = TITLE) => {
    for (const pieceBytes of [1, 1000])
      expect((await readFile(file, { pieceBytes })).posts).toEqual([{ url: `${SITE}/a`, title }])
  })

  test('a first accent may come late, and a guess is noted', async () => {
    const file = ['url,title\n', `${' '.repeat(1000)}\n`.repeat(140), encode('/a,Café', 'windows-1252')]
    expect(await readFile(file)).toMatchObject({
      posts: [{ title: 'Café' }],
      notes: [expect.stringContaining('windows-1252')],
    })
  })

  test('a charset settles what the bytes cannot', async () => {
    const file = ['url,title\n/a,', Buffer.from('93fa967b8cea', 'hex')]
    expect((await readFile(file, { charset: 'Shift_JIS', pieceBytes: 1 })).posts[0].title).toBe('日本語')
    await expect(readFile(file)).rejects.toThrow('encoding cannot be told')
  })
})

describe('packed files', () => {
  test.each([
    ['gzip', gzipSync(csv('A'))],
    ['gzip twice', gzipSync(gzipSync(csv('A')))],
    ['ZIP', zip({ '__MACOSX/._a.csv': 'x', 'a.jpg': 'x', 'README.txt': 'x', 'export/a.csv': csv('A') })],
  ])('%s is opened', async (_, file) => {
    expect((await readFile(file, { pieceBytes: 9 })).entries).toMatchObject([{ post: { title: 'A' } }])
  })

  test('a second file in an archive is named', async () => {
    expect((await readFile(zip({ 'a.csv': csv('A').trim(), 'b.csv': csv('B') }))).entries).toMatchObject([
      { post: { title: 'A' } },
      { isBreak: true, message: expect.stringContaining('also holds "b.csv"') },
    ])
  })

  test.each([
    ['gzip', gzipSync],
    ['ZIP', (text) => zip({ 'a.xml': text })],
  ])('a %s bomb is stopped', async (_, pack) => {
    limitTo({ ratioFromBytes: 100_000 })
    await expect(readFile(pack(`<urlset>${' '.repeat(1_000_000)}`))).rejects.toMatchObject({ code: 'too_large' })
  })
})

test.each([
  [' \n', 'is empty'],
  ['%PDF-1.7', 'a PDF'],
  [Buffer.alloc(200, 3), 'binary data'],
  [zip({ '[Content_Types].xml': '<a/>' }), 'a spreadsheet'],
  [zip({ 'a.csv': 'x' }).with(6, 1), 'has a password'],
  [zip({ 'a.csv': csv('A') }).subarray(0, 38), 'archive is cut off'],
  [zip({ 'a.jpg': 'x' }), 'holds no XML'],
  [gzipSync(csv('A')).subarray(0, 12), 'gzip file is cut off'],
  ['<!DOCTYPE html><link rel="alternate" type="application/rss+xml" href="/feed">', `names its feed: ${SITE}/feed`],
  ['<opml><body/></opml>', 'starts with <opml>'],
  ['{"name":"Sample"}', 'not a JSON Feed'],
  ["{'url': '/a'}", 'not valid'],
  ['Posts\ntitle;author\nA;B', 'Line 2 has "title, author"'],
  [`${SITE}/a,Salt and sea`, 'no header'],
  ['// Posts\n{"url":"/a"}', 'a comment'],
  ['url,title\n\n', 'no rows'],
  ['Dear reader', 'starts with "Dear reader"'],
])('a file that cannot be read says why (%#)', async (file, cause) => {
  await expect(readFile(file)).rejects.toMatchObject({
    code: 'invalid_request',
    message: expect.stringContaining(cause),
  })
})

describe('a file that breaks off gives all before the break, and then its line', () => {
  test.each([
    ['RSS', '<rss><channel><item><link>/a/</link></item>\n<item><link>/b</link>'],
    ['CSV', 'url,title\n/a/,A\n/b,"B\n\n', 3],
    ['JSON', '[{"url":"/a/"},\n{"url":"/b"'],
    ['JSON Lines', '{"url":"/a/"}\n{"url":"/b'],
    ['Ghost', '{"db":[{"data":{"posts":[{"slug":"a","status":"published"},\n{"slug":"b'],
    ['gzip', gzipSync('url\n/a/\n/b-and-more', { level: 0 }).subarray(0, -14), 3],
  ])('%s', async (_, file, line = 2) => {
    expect((await readFile(file)).entries).toMatchObject([
      { post: { url: `${SITE}/a/` } },
      { kind: 'problem', place: `line ${line}`, isBreak: true, message: expect.stringContaining('cut off') },
    ])
  })
})

describe('limits', () => {
  test('a value that is too long or wrong is cut or dropped with a note, and its post is kept', async () => {
    const post = {
      url: '/a',
      slug: 's'.repeat(201),
      title: `t${'🌊'.repeat(300)}`,
      authors: Array.from({ length: 51 }, (_, at) => `Author ${at}`),
      language: 'no such thing',
      made_by: 'robot',
      published_at: '1901-02-30',
      text: 'b'.repeat(POST_LIMITS.body + 1),
      media: [{ url: 'javascript:alert(1)' }, { url: '/a.mp3', duration_seconds: 'long' }],
    }
    const { posts, notes } = await readFile(JSON.stringify([post]), { check: false })
    expect(posts).toEqual([
      {
        url: `${SITE}/a`,
        title: post.title.slice(0, 499),
        authors: post.authors.slice(0, 50),
        text: post.text.slice(1),
        media: [{ type: 'audio', url: `${SITE}/a.mp3` }],
      },
    ])
    expect(notes).toHaveLength(9)
  })

  const huge = 'a\\"\\u00e9 '.repeat(3000)
  test.each([
    ['text', rss(`<item><description>${huge}</description><link>/a</link></item><item><link>/b</link></item>`)],
    [
      'CDATA',
      rss(`<item><description><![CDATA[${huge}]]></description><link>/a</link></item><item><link>/b</link></item>`),
    ],
    ['JSON', `[{"text":"${huge}","url":"/a"},{"url":"/b"}]`],
  ])('the rest of a huge value in %s is passed over', async (_, file) => {
    limitTo({ valueCharacters: 1000 })
    for (const pieceBytes of [97, 98, 99, 100, 101]) {
      const { posts, notes } = await readFile(file, { pieceBytes, check: false })
      expect([posts.map(({ url }) => url), notes]).toEqual([
        [`${SITE}/a`, `${SITE}/b`],
        [expect.stringContaining('too long')],
      ])
      expect(posts[0].text.length).toBeLessThan(1500)
    }
  })

  test.each([
    ['a JSON line', `{"url":"/a"}\n{"url":"/b","text":"${huge}"}\n{"url":"/c"}`, 3],
    ['a JSON item', `[{"url":"/a"},{"url":"/b","text":"${huge}"},{"url":"/c"}]`, 3],
    ['a row', `url,text\n/a,\n/b${','.repeat(9000)}\n/c,`, 2],
  ])('%s that is too large is named', async (_, file, count) => {
    limitTo({ recordCharacters: 1000 })
    const { entries } = await readFile(file, { pieceBytes: 500 })
    expect([entries.length, entries[1].message]).toEqual([count, expect.stringContaining('is over 1,000 characters')])
  })

  test('tags nested without end spoil no other item', async () => {
    const { posts } = await readFile(
      rss(`<item><link>/a</link><description>${'<p>x'.repeat(3000)}</description></item><item><link>/b</link></item>`),
    )
    expect(posts.map(({ url }) => url)).toEqual([`${SITE}/a`, `${SITE}/b`])
  })

  test('tables that are too large to join say so', async () => {
    limitTo({ lookupBytes: 50 })
    const data = { posts: [{ slug: 'a', status: 'published' }], tags: [{ id: 1, name: 'Sea' }] }
    expect((await readFile(JSON.stringify({ data }))).notes).toEqual([expect.stringContaining('too many tags')])
  })
})

describe('the source', () => {
  async function* endless(state, start, piece, pack = (text) => Buffer.from(text)) {
    try {
      for (yield pack(start); ; state.pieces += 1) yield pack(piece.repeat(100))
    } finally {
      state.isClosed = true
    }
  }
  const padding = ' '.repeat(200)
  test.each([
    ['<rss>', `<item><link>/é</link></item>${padding}`],
    ['url\n', `/a${padding}\n`, gzipSync],
    ['[', `{"url":"/a"},${padding}`],
  ])('is read only as far as needed, and closed when the reader leaves (%#)', async (start, piece, pack) => {
    const state = { pieces: 0, isClosed: false }
    const { entries } = await readEntries(endless(state, start, piece, pack), { siteUrl: SITE })
    for await (const _ of entries) break
    expect([state.isClosed, state.pieces < 50]).toEqual([true, true])
  })

  test('has its errors passed through, and not taken for a fault in the file', async () => {
    const error = new WayleaveError('unavailable', 'The store is down.')
    async function* failing() {
      yield* bytesOf(csv('A'))
      throw error
    }
    await expect(readEntries(failing(), { siteUrl: SITE })).rejects.toBe(error)
  })
})

test('a damaged file of any format gives posts that the catalog accepts, or a message', async () => {
  const files = [
    feed('Café', 'UTF-8'),
    '<feed><entry><link href="/a"/><updated>2026-03-04T10:00:00Z</updated><content type="html">&lt;p>A</content></entry></feed>',
    'url,date,lang,audio,duration,authors\n/a,03/04/2026,en,/a.mp3,1:02,"Ann; Bo"\n',
    '{"data":{"posts":[{"id":"1","slug":"a","title":"A","status":"published","published_at":"2026-03-04","html":"<p>A</p>"}]}}',
    '{"url":"/a","title":"A","authors":["Ann"],"media":[{"type":"audio","url":"/a.mp3"}],"text":"A"}\n',
  ]
  const damage = fc.oneof(
    fc.string({ maxLength: 3 }),
    fc.constantFrom('\\ud800', '\\u0000', '&#0;', '&#x85;', '\u2028', '%00', '"', '<', '\n'),
  )
  const edits = fc.array(fc.tuple(fc.nat(150), fc.nat(2), damage), { minLength: 1, maxLength: 3 })
  const property = fc.asyncProperty(fc.constantFrom(...files), edits, async (file, changes) => {
    const damaged = changes.reduce(
      (text, [at, length, added]) => text.slice(0, at) + added + text.slice(at + length),
      file,
    )
    const outcome = await readFile(damaged).catch((error) => error)
    expect(outcome.fields).toBeUndefined()
    expect(outcome.format ?? outcome.code).toBeTypeOf('string')
  })
  await fc.assert(property, { seed: 7, numRuns: 300 })
})
