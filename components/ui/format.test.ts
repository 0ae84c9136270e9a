import { expect, test } from 'vitest'
import { formatBytes, formatPercent, formatRate, formatTime } from './format'

test.each([
  [0, '0 B'],
  [999, '999 B'],
  [1000, '1 kB'],
  [20_480, '20.5 kB'],
  [999_999, '1 MB'],
  [50e9, '50 GB'],
])('%d bytes are %s, in the powers of 1,000 that prices use', (bytes, text) => {
  expect(formatBytes(bytes)).toBe(text)
})

test.each([
  [1, 1, '1 request a second'],
  [1000, 3600, '1,000 requests an hour'],
  [5, 90, '5 requests every 90 seconds'],
  [5, 172_800, '5 requests every 2 days'],
])('%d requests in %d seconds reads "%s"', (requests, seconds, text) => {
  expect(formatRate({ requests, seconds })).toBe(text)
})

test('a time is shown in UTC, and says so', () => {
  expect(formatTime('2030-09-01T00:30:15+02:00')).toBe('31 Aug 2030, 22:30 UTC')
})

test('a share of nothing is 0%', () => {
  expect(formatPercent(0, 0)).toBe('0%')
})
