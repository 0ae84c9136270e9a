import { expect, test } from 'vitest'
import { readFile, SITE } from '@/test/formats'

const POSTS = [
  {
    url: `${SITE}/a`,
    title: 'Salt, "sea"',
    authors: ['Ann Lee', 'Bo Ray'],
    published_at: '2026-03-04T00:00:00.000Z',
    html: '<p>One</p>\n<p>Two</p>',
  },
  { url: `${SITE}/b`, title: 'Fog', authors: ['Lee, Ann'], published_at: '2026-03-25T00:00:00.000Z', text: 'Plain' },
]
const table = (header, between, [first, second] = ['2026-03-04', '2026-03-25']) =>
  [
    header.split(','),
    ['/a', '"Salt, ""sea"""', '"Ann Lee, Bo Ray"', first, '"<p>One</p>\n<p>Two</p>"'],
    ['site.example/b', 'Fog', '"Lee, Ann"', second, 'Plain'],
  ]
    .map((cells) => `${cells.join(between)}\n`)
    .join('')
const HEADER = 'url,title,authors,published_at,body'
const CLEAN = table(HEADER, ',')

test.each([
  ['clean', CLEAN],
  ['with tabs', table(HEADER, '\t')],
  ['with spaces around its commas', table(HEADER, ', ').replaceAll('</p>"\n', '</p>"  \n')],
  ["with Excel's hint", `sep=;\r\n${table(HEADER, ';').replaceAll('\n', '\r\n')}`],
  ['with old Mac line ends', CLEAN.replaceAll('\n', '\r')],
  ['with other names', table('Permalink,HEADLINE, Author(s) ,Date Published (UTC),post_content', '|')],
  ['under a title', `Links\n"All posts, 2026\n,,,,\n${CLEAN},,,,\n\n# The end\n${HEADER}\n`],
  ['with the day first', table(HEADER, ',', ['04/03/2026', '25/03/2026'])],
  ['with the month first', table(HEADER, ',', ['3/4/26', '3/25/26'])],
  ["with Excel's serial numbers", table(HEADER, ',', ['46085', '46106'])],
])('a table %s gives the same posts', async (_, file) => {
  const { format, entries, posts, notes } = await readFile(file)
  expect([format, entries.length, posts, notes]).toEqual(['csv', 2, POSTS, []])
})

test.each([
  ['no other date in the file shows which', '/a,03/04/2026\n'],
  ['the file has both orders', '/a,03/04/2026\n/b,25/03/2026\n/c,03/25/2026\n'],
])('a date is left out when %s', async (cause, rows) => {
  const { posts, notes } = await readFile(`url,date\n${rows}`)
  expect([posts[0], notes]).toEqual([
    { url: `${SITE}/a` },
    [expect.stringMatching(`"03/04/2026" is ambiguous.*${cause}`)],
  ])
})

test('rows that wait for a date keep their order, also when they outgrow memory', async () => {
  const rows = Array.from({ length: 30 }, (_, at) => `/${at},01/02/2026,${'é'.repeat(70_000)}\n`)
  const { posts } = await readFile(['url,date,text\n', ...rows, '/30,13/02/2026,\n'], { check: false })
  expect(posts.map(({ url }) => url)).toEqual(Array.from({ length: 31 }, (_, at) => `${SITE}/${at}`))
  expect(posts[0]).toEqual({ url: `${SITE}/0`, published_at: '2026-02-01T00:00:00.000Z', text: 'é'.repeat(70_000) })
})

test('each row that cannot be used is named by its line', async () => {
  const rows = [
    '/a,"Two\nlines",',
    ',No link,',
    'Total,3,',
    '/b,Salt, sea,,x',
    '/c,C,maybe',
    '/d,"Open,',
    '/e,"E",',
    '/f,5" disk,',
  ]
  const { entries } = await readFile(`url,title,status\n${rows.join('\n')}`)
  expect(entries.map(({ place, message, post }) => `${place}: ${message ?? post.title}`)).toEqual([
    'line 2: Two lines',
    expect.stringMatching(/^line 4: It has no address/),
    expect.stringMatching(/^line 5: "Total" is not an address/),
    expect.stringMatching(/^line 6: It has 5 values, and the header has 3/),
    expect.stringMatching(/^line 7: The status "maybe" is not known/),
    expect.stringMatching(/^line 8: A quote is not closed.* lines 8 to 9/),
    'line 10: 5" disk',
  ])
})

test.each([
  ['status', 'Draft', 'draft'],
  ['published', 'FALSE', 'draft'],
  ['draft', 'yes', 'draft'],
  ['visibility', 'private', 'private'],
  ['post_status', 'future', 'scheduled'],
  ['password', 'sample', 'password'],
])('a row whose %s is %s is skipped', async (column, value, reason) => {
  expect((await readFile(`url,${column}\n/a,${value}`)).entries).toMatchObject([
    { kind: 'skipped', reason, url: `${SITE}/a` },
  ])
})

test('media, languages and tags are read from their columns, and an unknown column is named', async () => {
  const { posts, notes } = await readFile(
    'id,url,audio,duration,transcript,language,category,tags,excerpt,Story copy\n1,/a,/a.mp3,62 min,Hi,German,Sea,"Salt, Fog",NULL,x',
  )
  const media = [{ type: 'audio', url: `${SITE}/a.mp3`, duration_seconds: 3720, transcript: 'Hi' }]
  expect(posts).toEqual([{ url: `${SITE}/a`, language: 'de', categories: ['Sea', 'Salt', 'Fog'], media }])
  expect(notes).toEqual(['These columns were not read: Story copy.'])
})
