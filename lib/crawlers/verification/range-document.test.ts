import { gzipSync } from 'node:zlib'
import { afterAll, expect, test } from 'vitest'
import { createOutbound } from '@/lib/platform/outbound'
import { rangeDocument, startRangeServer } from '@/test/range-server'
import { withDeadline } from '../fetching'
import { BUILT_IN_SOURCES, fetchRanges, MAX_DOCUMENT_BYTES } from './fetch-ranges'
import { MAX_RANGES, readRanges } from './range-document'

const server = await startRangeServer()
const outbound = createOutbound({ outbound: 'loopback', dnsServers: [] })
afterAll(() => {
  server.close()
  return outbound.close()
})

const RANGES = ['203.0.113.0/24', '2001:db8::/32']
const DOCUMENT = rangeDocument(RANGES)
const page = (body: string) => `<!doctype html><script>var c={"ip":"192.0.2.9","v":"1.2.3.4"}</script><p>${body}</p>`

test.each([
  ['the usual shape', DOCUMENT],
  ['strings at any depth', '{"a":[["203.0.113.7/24"],{"b":{"c":"2001:DB8:0::/32"}}],"errors":[],"n":1,"x":null}'],
  [
    'JSON with a version and a repeat',
    '{"apiVersion":"1.2.3.4","r":["203.0.113.0/24","203.0.113.0/24","2001:db8::/32"]}',
  ],
  ['JSON in a page', page(`<pre>${DOCUMENT}</pre>`)],
  ['JSON in a page, as entities', page(DOCUMENT.replaceAll('"', '&quot;').replaceAll(':&quot;2', ':&nbsp;&quot;2'))],
  ['JSON in a page, highlighted', page(DOCUMENT.replace(/"[^"]*"/g, '<span class="s">$&</span>'))],
  ['JSON in a script’s string', page(JSON.stringify(DOCUMENT).replaceAll('/', '\\/'))],
  ['an array in a page', page(JSON.stringify({ prefixes: RANGES }, null, 2))],
  ['a plain list', '# 192.0.2.1 is retired\n\n 203.0.113.0/24  # ours\n2001:db8::/32'],
  ['one line', '203.0.113.0/24, 2001:db8::/32'],
  ['a geofeed', '203.0.113.0/24,GB,GB-LND,London,\n2001:db8::/32,US,,,'],
])('%s is read', (_, document) => {
  expect(readRanges(document).toSorted()).toEqual(RANGES.toSorted())
})

test('a lone address is a range of one', () => {
  expect(readRanges(page('{"ipv4Prefix": "203.0.113.7"}'))).toEqual(['203.0.113.7/32'])
})

test.each([
  ['', 'lists no address'],
  ['{"prefixes":[]}', 'lists no address'],
  ['["0.0.0.0", "203.0.113.0/33"]', 'lists no address'],
  [DOCUMENT.slice(0, -10), 'cut off or malformed'],
  ['{"error":"rate limited","client":"192.0.2.9"}', 'error message'],
  [page('Blocked. Your address: "192.0.2.9". nginx 1.25.3.1'), 'web page with no list'],
  ['Too many requests from\n192.0.2.9', 'line 1 is not an address'],
  [rangeDocument([...RANGES, '0.0.0.0/0']), 'It lists 0.0.0.0/0'],
  [rangeDocument(['128.0.0.0/1']), 'too much of the internet'],
  [rangeDocument(['2000::/3']), 'too much of the internet'],
  [rangeDocument(['::ffff:0.0.0.0/96']), 'too much of the internet'],
  ['['.repeat(20_000) + ']'.repeat(20_000), 'nested over 64 deep'],
])('bad document %# is refused', (document, reason) => {
  expect(() => readRanges(document)).toThrow(reason)
})

test('a list is refused only past the limit on ranges', () => {
  const addresses = Array.from({ length: MAX_RANGES + 1 }, (_, n) => `11.${n >> 16}.${(n >> 8) & 255}.${n & 255}`)
  expect(readRanges(rangeDocument(addresses.slice(1)))).toHaveLength(MAX_RANGES)
  expect(() => readRanges(JSON.stringify(addresses))).toThrow('more than 100,000 ranges')
})

test.each([
  ['a byte-order mark', Buffer.from(`\uFEFF${DOCUMENT}`), {}],
  ['UTF-16', Buffer.from(`\uFEFF${DOCUMENT}`, 'utf16le'), {}],
  ['CRLF', Buffer.from(RANGES.join('\r\n')), {}],
  ['gzip', gzipSync(DOCUMENT), { 'content-encoding': 'gzip' }],
])('a document with %s reads like a clean one', async (_, bytes, headers) => {
  expect(await fetchRanges(outbound, server.answer('/saved', bytes, 200, headers))).toEqual({ ranges: RANGES })
})

test('redirects are followed, but not for ever', async () => {
  const moved = server.answer('/old', '', 301, { location: server.publish('/new', RANGES) })
  expect(await fetchRanges(outbound, moved)).toEqual({ ranges: RANGES })
  const loop = server.answer('/loop', '', 302, { location: '/loop' })
  expect(await fetchRanges(outbound, loop)).toEqual({ error: 'It redirects more than 5 times.' })
  const data = server.answer('/data', '', 302, { location: 'data:,203.0.113.1' })
  expect(await fetchRanges(outbound, data)).toEqual({ error: 'It redirects to an unsafe URL.' })
})

test('only the host that a policy names is trusted as the operator’s choice', async () => {
  const asked: string[] = []
  const watched = {
    ...outbound,
    fetcher(limits) {
      asked.push(limits.chosenBy)
      return outbound.fetcher(limits)
    },
  }
  const elsewhere = server.publish('/there', RANGES).replace('127.0.0.1', 'localhost')
  server.answer('/second', '', 302, { location: elsewhere })
  await fetchRanges(watched, server.answer('/first', '', 302, { location: '/second' }))
  expect(asked.splice(0)).toEqual(['operator', 'operator', 'outsider'])

  const standIn = {
    ...outbound,
    fetcher:
      ({ chosenBy }) =>
      async () =>
        new Response(asked.push(chosenBy) && DOCUMENT),
  }
  await fetchRanges(standIn, [...BUILT_IN_SOURCES][0])
  expect(asked).toEqual(['outsider'])
})

test('a failure says what went wrong', async () => {
  const errorOf = async (url: string) => (await fetchRanges(outbound, url)).error
  expect(await errorOf(server.answer('/down', DOCUMENT, 503))).toBe('The server answered 503.')
  const huge = Buffer.alloc(MAX_DOCUMENT_BYTES + 1, ' ')
  expect(await errorOf(server.answer('/huge', huge))).toBe('It is larger than 16 MB.')
  expect(await errorOf(server.answer('/bomb', gzipSync(huge), 200, { 'content-encoding': 'gzip' }))).toContain('larger')
  const cut = server.handle('/cut', (_, response) => response.write('203.0.113.0/24\n', () => response.destroy()))
  expect(await errorOf(cut)).toBe('The server broke off the connection.')
  expect(await errorOf(server.origin.replace('http:', 'https:'))).toBe('The server does not speak HTTPS.')
  const closed = await startRangeServer()
  closed.close()
  expect(await errorOf(closed.origin)).toBe('The server refused the connection.')
})

test('an answer that never ends is given up at the deadline', async () => {
  const url = server.handle('/endless', (_, response) => response.write('['))
  const fetcher = outbound.fetcher({ chosenBy: 'operator' })
  const reading = withDeadline(50, undefined, async (signal) => (await fetcher(url, { signal })).text())
  await expect(reading).rejects.toMatchObject({ name: 'TimeoutError' })
})
