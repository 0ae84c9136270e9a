import fc from 'fast-check'
import { expect, test } from 'vitest'
import { ownPath, withNext } from './next-path'

test('a path on the portal is kept, with its query', () => {
  expect(ownPath('/dashboard/keys?status=active')).toBe('/dashboard/keys?status=active')
  expect(withNext('/sign-in', '/admin?a=1&b=2')).toBe('/sign-in?next=%2Fadmin%3Fa%3D1%26b%3D2')
})

test.each([
  'https://other.example/',
  '//other.example',
  '/\\other.example',
  '/\t/other.example',
  '/.//other.example',
  '/a/..//other.example',
  'javascript:void(0)',
  'admin',
  `/${'a'.repeat(2000)}`,
  null,
])('what could lead elsewhere is dropped (%#)', (next) => {
  expect(ownPath(next)).toBeUndefined()
  expect(withNext('/sign-in', next)).toBe('/sign-in')
})

test('whatever is kept stays on the portal, and is safe in a header', () => {
  const piece = fc.constantFrom(
    '/',
    '\\',
    '.',
    '..',
    '%2e',
    '%2f',
    '\t',
    '\r\n',
    '@',
    ':',
    '?',
    '#',
    'é',
    'other.example',
  )
  fc.assert(
    fc.property(fc.array(piece, { maxLength: 8 }), (pieces) => {
      const path = ownPath(`/${pieces.join('')}`) ?? '/'
      expect(new URL(path, 'https://portal.example').origin).toBe('https://portal.example')
      expect(path).toMatch(/^[!-~]+$/)
    }),
    { seed: 1, numRuns: 3000 },
  )
})
