import { expect, test } from 'vitest'
import { readBytes, readRequests, readShares } from './read-expected'

test('the calculator takes figures as people type them', () => {
  expect(['62,300', ' 1 000 000 ', ''].map((typed) => readRequests(typed).value)).toEqual([62_300, 1_000_000, 0])
  expect(['50', '4.35 GB', '.000000001', '1,200'].map((typed) => readBytes(typed).value)).toEqual([
    50e9, 4_350_000_000, 1, 1200e9,
  ])
})

test('it does not guess at a figure that is unclear or too large', () => {
  for (const typed of ['1.000', '1,5', '-1', '1e3', 'many']) expect(readRequests(typed).problem, typed).toMatch(/whole/)
  expect(readBytes('2,5').problem).toMatch(/such as 50 or 2.5/)
  expect(readRequests('9'.repeat(400)).problem).toBe('Use at most 1,000,000,000,000.')
  expect(readBytes('9000001').problem).toBe('Use at most 9,000,000.')
})

test('shares by path never come to more requests than there are', () => {
  expect(readShares({ '/a/': '50 %', '/b/': '50', '/c/': '' }, 3).value).toEqual({ '/a/': 1, '/b/': 1, '/c/': 0 })
  expect(readShares({ '/a/': '60', '/b/': '40.01' }, 100).problem).toMatch(/more than 100%/)
  expect(readShares({ '/a/': 'half' }, 100).problem).toMatch(/percentage for \/a\//)
})
