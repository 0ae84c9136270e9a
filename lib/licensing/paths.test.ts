import fc from 'fast-check'
import { describe, expect, test } from 'vitest'
import { deliveryInput } from './delivery-terms'
import { readingsOf } from './path-readings'
import { compilePathAccess, compilePathRules } from './paths'

function allows(allowed: string[], forbidden: string[], target: string) {
  const readings = readingsOf(target)
  return readings !== null && compilePathRules({ allowed_paths: allowed, forbidden_paths: forbidden })(readings)
}

describe('patterns', () => {
  test.each([
    ['/blog/', '/blog', true],
    ['/blog/', '/blog/', true],
    ['/blog', '/blog/2026/a.html', true],
    ['/blog', '/blogroll', false],
    ['/blog/', '/Blog/a', false],
    ['/', '/anything/at/all', true],
    ['*', '/', true],
    ['/docs/*', '/docs/a/b', true],
    ['/docs/*', '/docs', false],
    ['/docs*', '/docs-old', true],
    ['*.pdf', '/a/b.pdf', true],
    ['*.pdf', '/a/b.pdf.html', false],
    ['/a*a', '/a', false],
    ['/*/print/*', '/news/print/1', true],
    ['/a.c/', '/abc/', false],
    ['/café/', '/caf%C3%A9/menu', true],
    ['/café/', '/cafe%CC%81/menu', true],
    ['/caf%c3%a9/', '/caf%C3%A9/menu', true],
    ['/my files/', '/my%20files/a', true],
  ])('%s against %s is %s', (pattern, target, expected) => {
    expect(allows([pattern], [], target)).toBe(expected)
  })

  test('forbidden beats allowed, in any letter case and with a final slash', () => {
    for (const target of ['/docs/internal/a', '/docs/INTERNAL/a', '/docs/a.PDF', '/docs/a.pdf/', '/docs/%C5%BFecret']) {
      expect(allows(['*'], ['/docs/Internal/*', '*.pdf', '/docs/secret'], target), target).toBe(false)
    }
    expect(allows(['*'], ['/docs/internal/*'], '/docs/internals')).toBe(true)
  })

  test('a forbidden space is also forbidden as a plus, which S3 reads as one', () => {
    expect(allows(['*'], ['/board papers/'], '/board+papers/a')).toBe(false)
    expect(allows(['/c++/'], ['/board papers/'], '/c++/a')).toBe(true)
  })

  test('a wildcard pattern means what the same regular expression means', () => {
    const text = (letters: string) => fc.string({ unit: fc.constantFrom(...letters.split('')), maxLength: 8 })
    const property = fc.property(text('ab*'), text('ab'), (pattern, rest) => {
      const expression = new RegExp(`^/${pattern.replaceAll('*', '.*')}.*b$`)
      expect(allows([`/${pattern}*b`], [], `/${rest}`)).toBe(expression.test(`/${rest}`))
    })
    fc.assert(property, { seed: 1, numRuns: 500 })
  })
})

describe('a path that origins read in different ways', () => {
  test.each([
    '/blog/../research/a',
    '/blog/%2e%2e/research/a',
    '/blog/%2E./research/a',
    '/blog/..%2fresearch/a',
    '/blog/%252e%252e%252fresearch/a',
    '/blog/..\\research/a',
    '/blog/..%5cresearch/a',
    '/blog/..;/research/a',
    '/blog/..%20/research/a',
    '/blog//../research/a',
    '/research/../blog/a',
    '/blog/../research/%2e%2e/blog/a',
    '/research/a#/../../blog/a',
    '/blog%2fa',
    '//blog/research',
    '/blog//drafts/a',
    '/blog/./drafts/a',
    '/blog/%64rafts/a',
    '/blog/%2564rafts/a',
    '/blog/drafts%2Fa',
    '/blog/drafts;v=1/a',
    '/blog/drafts./a',
    '/blog/x/../drafts/a',
    '/blog/key.pem%00.html',
    '/blog/key.pem%3F.html',
    '/blog/c%23/key.pem%00.html',
    '/blog/key.pem#.html',
    '/blog/key.pem%20',
    '/blog/key.pem%0A',
    '/blog/.%09./research/a',
    '/blog/key.pem::$DATA',
  ])('%s is refused, because one reading is outside the license', (target) => {
    expect(allows(['/blog/'], ['/blog/drafts/*', '*.pem'], target)).toBe(false)
  })

  test.each([
    '/blog//a',
    '/blog/./a',
    '/blog/x/../a',
    '/%62log/a',
    '/blog/AC%2FDC',
    '/blog/100%25',
    '/blog/100%',
    '/blog/what%3F',
    '/blog/c%23',
    '/blog/a;jsessionid=1',
    '/blog/Acme_Inc.',
    '/blog/caf%E9',
    '/blog/%E6%BD%AE%E6%B1%90',
    '/blog/https%3A%2F%2Fexample.com%2Fa%3Fb%3D100%2525',
  ])('%s is allowed, because every reading is inside', (target) => {
    expect(allows(['/blog/'], ['/blog/drafts/*', '*.pem'], target)).toBe(true)
  })

  test('one that is too long or too tangled has no readings', () => {
    expect(readingsOf(`/${'a'.repeat(8192)}`)).toBeNull()
    expect(readingsOf(`/${'a%252f..;%5c%2e./'.repeat(200)}`)).toBeNull()
  })
})

test.each([
  ['/blog/a', 'whole'],
  ['/news/a', 'excerpt'],
  ['/blog/paid/a', 'excerpt'],
  ['/blog/PAID/a', 'excerpt'],
  ['/blog/a/..%2Fpaid/a', 'excerpt'],
  ['/blog/paid/sample/a', 'whole'],
  ['/level/a', 'excerpt'],
  ['/news/private/a', null],
  ['/NEWS/a', null],
])('with excerpt paths, the longer pattern decides and no spelling gets more: %s is %s', (path, access) => {
  const accessTo = compilePathAccess({
    allowed_paths: ['/blog/', '/blog/paid/sample/', '/level/*'],
    forbidden_paths: ['/news/private/'],
    delivery: deliveryInput.parse({ excerpt_paths: ['/news/', '/blog/paid/', '/level/'] }),
  })
  expect(accessTo(readingsOf(path)!)).toBe(access)
})
