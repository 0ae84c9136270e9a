import path from 'node:path'
import fc from 'fast-check'
import { expect, test } from 'vitest'
import { checkProperty } from '@/test/properties'
import { deliveryInput } from './delivery-terms'
import { readingsOf } from './path-readings'
import { compilePathAccess, compilePathRules } from './paths'

function allows(allowed: string[], forbidden: string[], target: string) {
  const readings = readingsOf(target)
  return readings !== null && compilePathRules({ allowed_paths: allowed, forbidden_paths: forbidden })(readings)
}

/** The manual's rules for a pattern, as a regular expression. */
function matches(pattern: string, name: string, flags = 'su') {
  const literal = (text: string) => text.replace(/[.+$()]/g, '\\$&')
  const source = pattern.includes('*')
    ? pattern.split('*').map(literal).join('.*')
    : `${literal(pattern.replace(/\/$/, ''))}(/.*)?`
  return new RegExp(`^${source}$`, flags).test(name)
}
function restricts(pattern: string, name: string) {
  const names = [name, name.replace(/(?<=.)\/$/, '')]
  return names.some((each) => matches(pattern.replaceAll('+', ' '), each.replaceAll('+', ' '), 'sui'))
}

/** Few, and alike, so that patterns often match and often only just miss. With ſ, the Kelvin sign's k, and both sigmas. */
const WORDS = [
  'a',
  'A',
  'ab',
  'aba',
  'a.pdf',
  'a.PDF',
  '.a',
  'a b',
  'a+b',
  'é',
  'É',
  'sk',
  'ſK',
  'ας',
  'ΑΣ',
  '潮',
  '$(a)',
]
const word = fc.oneof(fc.constantFrom(...WORDS.slice(0, 4)), fc.constantFrom(...WORDS))
const name = fc
  .tuple(fc.array(word, { maxLength: 3 }), fc.boolean())
  .map(([words, isFolder]) => `/${words.join('/')}${isFolder && words.length > 0 ? '/' : ''}`)

/** A pattern cut from the name, with one word changed for its like, or one that has nothing to do with it. */
function patternNear(near: string) {
  const sibling = (index: number) =>
    near.replace(/[^/]+/g, (each) => (each === WORDS[index] ? WORDS[index + 1]! : each))
  const alike = WORDS.slice(1)
    .map((_, index) => sibling(index))
    .filter((each) => each !== near)
  const starred = (text: string, [from, length]: [number, number]) =>
    `${text.slice(0, from % (text.length + 1))}*${text.slice(Math.max(0, (from % (text.length + 1)) + length))}`
  // Below zero, the text on both sides of the star overlaps.
  const cuts = fc.array(fc.tuple(fc.nat(20), fc.integer({ min: -2, max: 4 })), { maxLength: 3 })
  return fc.tuple(fc.oneof(fc.constantFrom(near, ...alike), name), fc.nat(3), cuts).map(([base, dropped, stars]) => {
    const parent = dropped < 2 ? base : base.replace(dropped === 2 ? /[^/]+\/?$/ : /(?<=.)\/[^/]*$/, '')
    return stars.reduce(starred, parent)
  })
}
const terms = name.chain((near) => {
  const patterns = (maxLength: number) => fc.array(patternNear(near), { maxLength })
  return fc.record({ near: fc.constant(near), allowed: patterns(3), forbidden: patterns(1), excerpts: patterns(2) })
})

const escaped = (text: string) => Buffer.from(text).toString('hex').replace(/../g, '%$&')
/** What every origin takes for the same name: raw bytes, the usual escapes, needless ones, and decomposed letters. */
const spellingsOnTheWire = (text: string) => [
  Buffer.from(text).toString('latin1'),
  encodeURI(text),
  text.replace(/[^/]+/g, escaped),
  encodeURI(text.normalize('NFD')),
]

test('rules decide as the manual says, for every spelling of a name and of a pattern', () => {
  const outcomes = { true: 0, false: 0 }
  const property = fc.property(terms, fc.boolean(), ({ near, allowed, forbidden }, isEscaped) => {
    const expected = allowed.some((each) => matches(each, near)) && !forbidden.some((each) => restricts(each, near))
    outcomes[`${expected}`] += 1
    const typed = (patterns: string[]) => (isEscaped ? patterns.map(encodeURI) : patterns)
    return spellingsOnTheWire(near).every((target) => allows(typed(allowed), typed(forbidden), target) === expected)
  })
  checkProperty(600, property)
  expect(Math.min(outcomes.true, outcomes.false)).toBeGreaterThan(100)
})

test('a restriction holds in any letter case, and takes away no more than it names', () => {
  const property = fc.property(terms, ({ near, allowed: patterns }) => {
    const expected = !patterns.some((each) => restricts(each, near))
    return [near, near.toUpperCase()].every((each) => allows(['*'], patterns, encodeURI(each)) === expected)
  })
  checkProperty(400, property)
})

test('between an allowed and an excerpt pattern the longer decides, and the excerpt if they are level', () => {
  const property = fc.property(terms, ({ near, allowed, forbidden, excerpts }) => {
    const longest = (patterns: string[]) => Math.max(-1, ...patterns.map((each) => each.replaceAll('*', '').length))
    const isCovered = [...allowed, ...excerpts].some((each) => matches(each, near))
    const isWhole =
      longest(allowed.filter((each) => matches(each, near))) > longest(excerpts.filter((each) => restricts(each, near)))
    const expected =
      !isCovered || forbidden.some((each) => restricts(each, near)) ? null : isWhole ? 'whole' : 'excerpt'
    const delivery = { ...deliveryInput.parse({}), excerpt_paths: excerpts }
    const accessTo = compilePathAccess({ allowed_paths: allowed, forbidden_paths: forbidden, delivery })
    return accessTo(readingsOf(encodeURI(near))!) === expected
  })
  checkProperty(300, property)
})

const decode = (text: string) => text.replace(/%([0-9a-f]{2})/gi, (_, hex) => String.fromCharCode(parseInt(hex, 16)))
const parse = (target: string) => new URL(`http://origin${target}`).pathname
const resolve = (target: string) => path.posix.normalize(target)
/** The file that each kind of origin opens for a target. */
const ORIGINS: Record<string, (target: string) => string> = {
  'a router': (target) => decode(target),
  'a URL parser': (target) => decode(parse(target)),
  'a file server': (target) => resolve(decode(target.split('#')[0]!)),
  'a file server behind a URL parser': (target) => resolve(decode(parse(target))),
  'a file server behind a proxy that decodes': (target) => resolve(decode(decode(target).split(/[?#]/)[0]!)),
  'a servlet container': (target) => resolve(decode(target.replace(/;[^/]*/g, ''))),
  'a program in C': (target) => resolve(decode(target).split('\0')[0]!),
  Windows: (target) =>
    resolve(decode(target).replaceAll('\\', '/'))
      .replace(/::\$DATA$/, '')
      .replace(/(?<=[^/. ])[. ]+(?=\/|$)/g, ''),
}

test('what is allowed is inside the license at every kind of origin', () => {
  const isInside = (file: string) => /^\/blog(\/|$)/.test(file) && !/^\/blog\/drafts(\/|$)|\.pem\/?$/i.test(file)
  const core = fc.constantFrom(
    '..',
    '..',
    '.',
    '',
    'x',
    'x',
    'blog',
    'drafts',
    'DRAFTS',
    '%64rafts',
    'k.pem',
    'k%2Epem',
  )
  const dots = fc.constantFrom('%2e%2e', '.%2E', '%2e', '%252e%252e', '%25%32%65.')
  const tail = fc.constantFrom(';', ';v=1', '%3B', '.', '%20', '%00', '%00.html', '%3F', '%23x', '#', '::$DATA', '%09')
  const slash = fc.constantFrom('//', '%2f', '%2F', '%252f', '\\', '%5c')
  const mostly = (usual: fc.Arbitrary<string>, odd: fc.Arbitrary<string>) => fc.oneof(usual, usual, usual, odd)
  const step = fc.tuple(mostly(fc.constant('/'), slash), mostly(core, dots), mostly(fc.constant(''), tail))
  const isAllowed = compilePathRules({ allowed_paths: ['/blog/'], forbidden_paths: ['/blog/drafts/', '*.pem'] })
  let allowed = 0
  const property = fc.property(fc.array(step, { minLength: 1, maxLength: 4 }), (steps) => {
    const target = `/blog${steps.flat().join('')}`
    const readings = readingsOf(target)
    if (readings === null || !isAllowed(readings)) return
    allowed += 1
    const escapes = Object.entries(ORIGINS).filter(([, open]) => !isInside(open(target).replace(/\/+/g, '/')))
    if (escapes.length > 0)
      throw new Error(`${target} leads outside at ${escapes.map(([origin]) => origin).join(', ')}`)
  })
  checkProperty(1500, property)
  expect(allowed).toBeGreaterThan(200)
})
