import fc from 'fast-check'
import { expect, test } from 'vitest'
import { readingsOf } from '@/lib/licensing/path-readings'
import { compilePathRules } from '@/lib/licensing/paths'
import { robotsMatcher, simpleMatcher } from '@/test/rsl-clients'
import { patternOfRslUrl, rslUrlsOf, typicalPathOf } from './patterns'

const gateAllows = (pattern: string, path: string) =>
  compilePathRules({ allowed_paths: [pattern], forbidden_paths: [] })(readingsOf(path)!)

test.each([
  ['/', ['/*']],
  ['*', ['/*']],
  ['/news', ['/news/*', '/news$']],
  ['/news/', ['/news/*', '/news$']],
  ['/docs/*', ['/docs/*']],
  ['*.pdf', ['/*.pdf$']],
  ['*/print', ['/*/print$', '/print$']],
  ['/café menu/*', ['/caf%C3%A9%20menu/*']],
  ['/caf%c3%a9/*', ['/caf%C3%A9/*']],
  ['/"<$>100%/*', ['/%22%3C%24%3E100%25/*']],
])('%s is published as %j', (pattern, urls) => {
  expect(rslUrlsOf(pattern)).toEqual(urls)
})

test('both kinds of client match just the paths that the gate does', () => {
  const joined = (pieces: string[]) => fc.array(fc.constantFrom(...pieces), { maxLength: 4 }).map((all) => all.join(''))
  const patterns = fc.tuple(fc.constantFrom('/', '*'), joined(['a', 'a/', '-b', '*', 'é'])).map((all) => all.join(''))
  const paths = joined(['a', 'a/', '-b', '%C3%A9']).map((rest) => `/${rest}`)
  const property = fc.property(patterns, fc.array(paths, { minLength: 10 }), (pattern, tried) => {
    for (const matcher of [robotsMatcher, simpleMatcher]) {
      const tests = rslUrlsOf(pattern).map(matcher)
      expect(tried.filter((path) => tests.some((matches) => matches(path)))).toEqual(
        tried.filter((path) => gateAllows(pattern, path)),
      )
    }
    for (const url of rslUrlsOf(pattern)) expect(gateAllows(pattern, typicalPathOf(url)!), url).toBe(true)
  })
  fc.assert(property, { seed: 5, numRuns: 300 })
})

test.each([
  ['/*', '/'],
  ['/news$', '/news'],
  ['/*.pdf$', '/*.pdf'],
  ['/a*b', '/a*b*'],
  ['/q&amp;a/*', '/q&a/*'],
  ['https://quay.example:8080/news/a?page=2', '/news/a'],
  ['https://quay.example', '/'],
  ['news', null],
  ['', null],
  [`/${'a'.repeat(9000)}`, null],
])('a resource is read back as our pattern (%#)', (url, pattern) => {
  expect(patternOfRslUrl(url)).toBe(pattern)
})
