import { expect, test } from 'vitest'
import { appCode, STEP_MS } from '@/test/authenticator'
import { appKeyUri, codeField, newAppKey, stepOfCode } from './codes'

/** "12345678901234567890", the SHA-1 key of RFC 6238's appendix B. Its codes have eight digits, and ours are the last six. */
const RFC_KEY = 'GEZDGNBVGY3TQOJQGEZDGNBVGY3TQOJQ'

test.each([
  [59, '94287082'],
  [1111111109, '07081804'],
  [1111111111, '14050471'],
  [1234567890, '89005924'],
  [2000000000, '69279037'],
  [20000000000, '65353130'],
])("at %i seconds the code is RFC 6238's %s, one step either way and no further", (seconds, eight) => {
  const [atMs, code, step] = [seconds * 1000, eight.slice(2), Math.floor(seconds / 30)]
  expect(appCode(RFC_KEY, atMs)).toBe(code)
  const drifts = seconds < 90 ? [0, 1, 2] : [-2, -1, 0, 1, 2]
  expect(drifts.map((drift) => stepOfCode(RFC_KEY, code, atMs + drift * STEP_MS))).toEqual(
    drifts.map((drift) => (Math.abs(drift) < 2 ? step : null)),
  )
})

test.each([
  [' 012 345\n', '012345'],
  ['012-345', '012345'],
  ['０１２\u3000３４５', '012345'],
  ['\u202a012\u00a0345\u202c', '012345'],
  ['ABCD–EFGH ｊｋｍｎーOIL9', 'abcdefghjkmn0119'],
  ['12345', undefined],
  ['1234567', undefined],
  ['', undefined],
  [`123456${' '.repeat(100)}`, undefined],
  [123456, undefined],
])('%j is read as %s', (typed, code) => {
  expect(codeField.safeParse(typed).data).toBe(code)
})

test("the QR code's address holds the key, and a publisher's name cannot break it", () => {
  const key = newAppKey()
  const url = new URL(appKeyUri(key, `Tides: News & ?#${'🌊'.repeat(100)}`, 'a+b@lab.example'))
  const issuer = `Tides News & ?#${'🌊'.repeat(25)}`
  expect(key).toMatch(/^[A-Z2-7]{32}$/)
  expect([url.protocol, url.host, decodeURIComponent(url.pathname)]).toEqual([
    'otpauth:',
    'totp',
    `/${issuer}:a+b@lab.example`,
  ])
  expect(Object.fromEntries(url.searchParams)).toEqual({
    issuer,
    secret: key,
    algorithm: 'SHA1',
    digits: '6',
    period: '30',
  })
})
