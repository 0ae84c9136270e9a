import { describe, expect, test } from 'vitest'
import {
  AGENTS,
  CLOUDFRONT_HEADER,
  caddyLine,
  cloudFrontLine,
  cloudflareLine,
  combinedLine,
  LOG_START_MS,
  nginxJsonLine,
} from '@/test/logs'
import { addressOf } from '../estimate/checks'
import { LineReader } from './line-reader'
import { readTime } from './times'

/** What the last of these lines is read as. */
function read(text: string) {
  const reader = new LineReader()
  const last = text
    .split('\n')
    .map((line) => reader.read(line))
    .at(-1)
  return last && 'client' in last ? { ...last, address: addressOf(last.client) } : last
}

const TIME = '[01/Jan/2030:00:00:00 +0000]'
const REST = `${TIME} "GET /a HTTP/1.1" 200 5 "-" "Bot/1"`
const BASIC = { atMs: LOG_START_MS, method: 'GET', path: '/a', status: 200, bytes: 5, userAgent: 'Bot/1' }

describe('combined', () => {
  test.each([
    ['a virtual host and port', 'news.example:443 192.0.2.1 - -', 'news.example', '192.0.2.1'],
    ['a virtual host alone', 'news.example 192.0.2.1 - -', 'news.example', '192.0.2.1'],
    ['an address as the virtual host', '10.0.0.1:80 192.0.2.1 - -', '10.0.0.1', '192.0.2.1'],
    ['IPv6', '2001:0db8:0:0::1 - -', '', '2001:db8::1'],
    ['a mapped address', '::ffff:192.0.2.1 - -', '', '192.0.2.1'],
    ['a host name as the client', 'news.example:80 crawl.bot.example - -', 'news.example', ''],
    ['a user with a space', '192.0.2.1 - sample user', '', '192.0.2.1'],
    ['an identity', '192.0.2.1 ident user', '', '192.0.2.1'],
    ['a forwarded list', '203.0.113.5, 192.0.2.1 - -', '', '192.0.2.1'],
    ['grep’s file name', 'logs/access.log.1:192.0.2.1 - -', '', '192.0.2.1'],
    ['grep’s line number', 'access.log:17:192.0.2.1 - -', '', '192.0.2.1'],
    ['grep before IPv6', 'access.log:2001:db8::1 - -', '', '2001:db8::1'],
    ['grep before a virtual host', 'other.log:news.example:80 192.0.2.1 - -', 'news.example', '192.0.2.1'],
    ['syslog’s prefix', 'Jan  1 00:00:00 web1 nginx[812]: 192.0.2.1 - -', '', '192.0.2.1'],
    ['Compose’s prefix', 'web-1  | 2030-01-01T00:00:00.1Z 192.0.2.1 - -', '', '192.0.2.1'],
  ])('finds the client with %s', (_, start, host, address) => {
    expect(read(`${start} ${REST}`)).toMatchObject({ ...BASIC, host, address })
  })

  test.each([' "203.0.113.5, 10.0.0.1"', ' 0.004 0.003 .', ' rt=0.1 ua="10.0.0.9:80"', ' {"a":1}'])(
    'ignores the trailing fields%s',
    (tail) => {
      expect(read(`192.0.2.1 - - ${REST}${tail}`)).toMatchObject({ ...BASIC, address: '192.0.2.1' })
    },
  )

  test.each([
    [
      String.raw`"GET /caf\xc3\xa9 HTTP/2.0" 200 - "a\"b" "say \x22hi\" \\"`,
      { path: '/caf\xc3\xa9', bytes: 0, userAgent: 'say "hi" \\' },
    ],
    [
      '"GET http://news.example?x=1 HTTP/1.1" 200 5 "-" "-"',
      { host: 'news.example', path: '/', query: '?x=1', userAgent: '' },
    ],
    ['"GET /voil\xc3\xa0 HTTP/1.1" 200 5 "-" "-"', { path: '/voil\xc3\xa0' }],
    ['"GET /a b HTTP/1.0" 400 5 "" ""', { path: '/a b', userAgent: '' }],
    ['"GET /old" 200 5 0.25 "-" "Bot/1"', { path: '/old', userAgent: 'Bot/1' }],
    ['"-" 408 - "-" "-"', { reason: 'no_request' }],
    [String.raw`"\x16\x03\x01" 400 157 "-" "-"`, { reason: 'no_request' }],
    ['"OPTIONS * HTTP/1.0" 200 - "-" "Apache"', { reason: 'no_request' }],
    ['"GET /a HTTP/1.1" 200 5', { reason: 'no_user_agent' }],
    ['"GET /a HTTP/1.1" 200 5 "-" "Mozilla/5.0 (compat', { reason: 'unreadable' }],
  ])('reads %s', (rest, expected) => {
    expect(read(`192.0.2.1 - - ${TIME} ${rest}`)).toMatchObject(expected)
  })
})

describe('JSON', () => {
  test.each([
    '{"@timestamp":"2030-01-01T01:00:00+01:00","clientip":"192.0.2.1","verb":"GET","request":"/a","response":200,"bytes":5,"agent":"Bot/1"}',
    '{"msec":"1893456000.000","remote_addr":"192.0.2.1","uri":"/index.php","request_uri":"/a","status":"200","bytes_sent":"305","body_bytes_sent":"5","http_user_agent":"Bot/1"}',
    '{"date":"2030-01-01","time":"00:00:00","ip":"192.0.2.1","path":"/a","args":"-","status":200,"size":5,"ua":"Bot/1"},',
    '{"timestamp":1893456000000,"source":{"ip":"192.0.2.1"},"url":{"original":"/a"},"http":{"response":{"status_code":200,"body":{"bytes":5}}},"user_agent":{"original":"Bot/1"}}',
    String.raw`{"time":"2030-01-01T00:00:00Z","remote_addr":"192.0.2.1","request":"GET /a HTTP/1.1","status":200,"upstream_time":-,"cache":,"referer":"\x22","bytes":5,"user_agent":"Bot\x2F1"}`,
    `Jan  1 00:00:00 web1 nginx: ${nginxJsonLine(BASIC).replace('.10', '.1')}`,
    JSON.stringify({ log: `192.0.2.1 - - ${REST}\n`, stream: 'stdout', time: '2031-01-01T00:00:00Z' }),
  ])('reads %s', (line) => {
    expect(read(line)).toMatchObject({ ...BASIC, address: '192.0.2.1' })
  })

  test('an escaped character in a path is read as the bytes that were sent', () => {
    expect(read(nginxJsonLine({ path: '/X' }).replace('/X', '/\\u20ac'))).toMatchObject({ path: '/\xe2\x82\xac' })
    expect(read(nginxJsonLine({ path: '/X' }).replace('/X', '/\\u00e9'))).toMatchObject({ path: '/\xc3\xa9' })
  })

  test('Caddy: the client counts before the proxy, in old and new entries and the console format', () => {
    const request = { method: 'GET', uri: '/a', headers: { 'User-Agent': ['Bot/1'] } }
    const entry = { logger: 'http.log.access', ts: '2030/01/01 00:00:00', status: 200, size: 5 }
    const newer = { request: { ...request, remote_ip: '192.0.2.1' }, status: 200, size: 5 }
    for (const line of [
      caddyLine({ ...BASIC, address: '192.0.2.1' }),
      JSON.stringify({ ...entry, request: { ...request, remote_addr: '192.0.2.1:4711' } }),
      `2030/01/01 00:00:00.000\tINFO\thttp.log.access.log0\thandled request\t${JSON.stringify(newer)}`,
    ]) {
      expect(read(line)).toMatchObject({ ...BASIC, address: '192.0.2.1', format: 'caddy' })
    }
  })

  test('entries that are no visitor’s request are not counted as one', () => {
    for (const line of [
      '{"level":"info","ts":1893456000.1,"logger":"tls.obtain","msg":"lock acquired"}',
      caddyLine({ status: 502 }).replace('http.log.access', 'http.log.error'),
      cloudflareLine().replace('{', '{"ClientRequestSource":"edgeWorkerFetch",'),
    ]) {
      expect(read(line)).toEqual({ reason: 'other_entry' })
    }
  })
})

describe('CloudFront', () => {
  test('fields may come in any order, and a second header replaces the first', () => {
    const header = '#Fields: cs(User-Agent) sc-status cs-uri-stem timestamp(ms) sc-bytes c-ip'
    expect(read(`${CLOUDFRONT_HEADER}${header}\nBot/1\t200\t/a\t${LOG_START_MS}\t5\t192.0.2.1`)).toMatchObject(BASIC)
  })

  test('rows are read without their header, with twice-escaped spaces, and as JSON', () => {
    const expected = { userAgent: AGENTS.gptbot, host: 'harbour.example', format: 'cloudfront' }
    expect(read(cloudFrontLine())).toMatchObject(expected)
    expect(read(cloudFrontLine().replaceAll('%20', '%2520'))).toMatchObject(expected)
    const names = CLOUDFRONT_HEADER.trim().split(' ').slice(2)
    const record = Object.fromEntries(
      cloudFrontLine()
        .split('\t')
        .map((value, place) => [names[place], value]),
    )
    expect(read(JSON.stringify(record))).toMatchObject({ ...expected, atMs: LOG_START_MS, bytes: 1000 })
  })

  test('a row that is cut short is skipped', () => {
    expect(read(CLOUDFRONT_HEADER + cloudFrontLine().slice(0, 120))).toEqual({ reason: 'unreadable' })
  })
})

test('times are read in every spelling that these servers have, and nonsense is not', () => {
  const epochs = [1893456000, 1893456000000, 1893456000e6, 1893456000e9, '1893456000000000000']
  const zoned = ['31/Dec/2029:16:00:00 -0800', '2030-01-01T05:30:00.000+0530', '2030-01-01T00:00:00.000000123Z']
  for (const time of [...epochs, ...zoned, '2030/01/01 00:00:00', '2030-01-01 00:00:00 +0000 UTC']) {
    expect(readTime(time), String(time)).toBe(LOG_START_MS)
  }
  for (const time of ['', '-', 0, null, 1e30, '30/Feb/2030:00:00:00 +0000', '01/Foo/2030:00:00:00', '01/02/2030']) {
    expect(readTime(time), String(time)).toBeNaN()
  }
})

test('comments and blank lines are no entries', () => {
  expect(['', '  ', '#Version: 1.0', `# ${combinedLine()}`].map(read)).toEqual([null, null, null, null])
})
