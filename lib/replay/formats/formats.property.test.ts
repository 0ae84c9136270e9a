import fc from 'fast-check'
import { describe, expect, test } from 'vitest'
import { combinedLine, LOG_FORMATS } from '@/test/logs'
import { checkProperty } from '@/test/properties'
import { LineReader } from './line-reader'
import { readTime } from './times'

const joined = (pieces: string[], maxLength: number) =>
  fc.array(fc.constantFrom(...pieces), { maxLength }).map((parts) => parts.join(''))

/** Clients choose the path and the user agent, so these hold each format's own punctuation. */
const visit = fc.record({
  atMs: fc.integer({ min: 1e9, max: 4e9 }).map((seconds) => seconds * 1000),
  address: fc.constantFrom('192.0.2.1', '2001:db8::7', '::1', '::ffff:198.51.100.200'),
  method: fc.constantFrom('GET', 'HEAD', 'POST', 'M-SEARCH'),
  path: joined(['a', '/', '.', '{', '}', '[', ']', ':', '-', '+', '%20', '%25', '%2520', '%C3%A9', 'http://'], 6).map(
    (rest) => `/${rest}`,
  ),
  query: fc.constantFrom('', '?q=1', '?u=http://a.example/?b=%20'),
  status: fc.integer({ min: 100, max: 599 }),
  bytes: fc.oneof(fc.nat(), fc.constantFrom(0, 2 ** 32, 1e12)),
  userAgent: fc.oneof(
    fc.constant(''),
    joined(['a', ' ', '"', '\\', '\\x22', '] "', '" 200 5 "', '{"', '":,', '}', ' - - [', '%', '+'], 6).map(
      (rest) => `Bot/1 (${rest})`,
    ),
  ),
})
type Visit = typeof visit extends fc.Arbitrary<infer Value> ? Value : never

describe.each(Object.entries(LOG_FORMATS))('%s', (format, { header, line }) => {
  const reader = new LineReader()
  for (const each of header.split('\n')) reader.read(each)
  const write = (one: Visit) => line({ ...one, path: one.path + one.query })
  const hitOf = ({ address, ...rest }: Visit) => ({
    ...rest,
    client: address,
    format,
    host: format === 'combined' ? '' : 'harbour.example',
  })
  const hitsIn = (lines: string[]) => lines.map((each) => reader.read(each)).filter((read) => read && 'path' in read)

  test('gives back the request that was logged', () => {
    const property = fc.property(visit, (one) => {
      expect(reader.read(write(one))).toEqual(hitOf(one))
    })
    checkProperty(100, property)
  })

  test('a line cut short at any byte is skipped or read rightly, and never as another request', () => {
    const property = fc.property(visit, (one) => {
      const whole = write(one)
      const hits = hitsIn(Array.from(whole, (_, length) => whole.slice(0, length)))
      for (const hit of new Set(hits.map((each) => JSON.stringify(each)))) expect(JSON.parse(hit)).toEqual(hitOf(one))
    })
    checkProperty(4, property)
  })

  test('no damage makes the reader throw, or give a request that cannot be counted', () => {
    const noise = fc.constantFrom(
      '',
      '"',
      '\\',
      '\t',
      ' ',
      '-',
      '.',
      '.5',
      'e99',
      '{',
      '}',
      '[',
      ',',
      '\0',
      '\xff',
      'null',
    )
    const harms = fc.array(fc.tuple(fc.nat(), fc.constantFrom(0, 1, 2, 30), noise), { minLength: 20, maxLength: 20 })
    const property = fc.property(visit, harms, (one, each) => {
      const whole = write(one)
      const damaged = each.map(
        ([at, cut, put]) => whole.slice(0, at % whole.length) + put + whole.slice((at % whole.length) + cut),
      )
      const unsound = hitsIn(damaged).filter(
        ({ path, atMs, status, bytes }) =>
          !(
            path.startsWith('/') && [atMs, status, bytes].every((number) => Number.isSafeInteger(number) && number >= 0)
          ),
      )
      expect(unsound).toEqual([])
    })
    checkProperty(25, property)
  })
})

test('a combined line that a crash cut off, with the next written on to it, lends its fields to no other request', () => {
  const next = combinedLine({ path: '/next', userAgent: 'Next/1', bytes: 7 })
  const property = fc.property(visit, (one) => {
    const whole = combinedLine(one)
    for (let length = 0; length < whole.length; length += 1) {
      const read = new LineReader().read(whole.slice(0, length) + next)
      if (read && 'path' in read) expect([read.path, read.userAgent, read.bytes]).toEqual(['/next', 'Next/1', 7])
    }
  })
  checkProperty(5, property)
})

test('a moment is read the same in every zone and spelling', () => {
  const turns = fc.constantFrom('2028-02-29', '2028-03-01', '2030-01-01', '2030-05-01').map(Date.parse)
  const moment = fc.oneof(turns, fc.integer({ min: 1e12, max: 4e12 }))
  const zone = fc.constantFrom(['+', 0, 0], ['-', 8, 0], ['+', 5, 45], ['-', 3, 30], ['+', 14, 0])
  const property = fc.property(moment, zone, (atMs, [sign, ...offset]) => {
    const local = new Date(atMs + Number(`${sign}1`) * (offset[0] * 60 + offset[1]) * 60_000)
    const [hours, minutes] = offset.map((part) => String(part).padStart(2, '0'))
    const [, day, month, year, clock] = local.toUTCString().split(' ')
    const iso = local.toISOString().slice(0, -1)
    const exact = [
      `${iso}${sign}${hours}:${minutes}`,
      `${iso.replace('T', ' ')}456 ${sign}${hours}${minutes}`,
      atMs,
      `${atMs}000`,
    ]
    expect(exact.map(readTime)).toEqual(exact.map(() => atMs))
    expect(readTime(`${day}/${month}/${year}:${clock} ${sign}${hours}${minutes}`)).toBe(atMs - (atMs % 1000))
  })
  checkProperty(150, property)
})
