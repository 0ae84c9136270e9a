import fc from 'fast-check'
import robotsParser from 'robots-parser'
import { expect, test } from 'vitest'
import { readGroups } from '@/lib/crawlers/robots'
import { addTerms, MAX_ROBOTS_BYTES, type RobotsTerms } from './robots-text'

const TERMS: RobotsTerms = {
  licenseUrl: 'https://quay.example/license.xml',
  signals: [{ url: '/*', terms: ['search'] }],
}
const LICENSE = 'License: https://quay.example/license.xml\n\n'
const SIGNAL = 'Content-Signal: search=yes, ai-input=no, ai-train=no\n'
const USAGE = 'Content-Usage: search=y, ai-use=n, train-ai=n\n'
const BOTH = SIGNAL + USAGE
const edit = (text: string, terms = TERMS) => addTerms(Buffer.from(text), terms).bytes.toString()

test.each([
  ['an empty file gets a group', '', `User-agent: *\n${BOTH}Disallow:\n`],
  [
    'a crawler with its own group is told there',
    'User-agent: a\nUser-agent: b\nDisallow: /x\n\nUser-agent: *\nCrawl-delay: 1\nAllow: /',
    `User-agent: a\nUser-agent: b\n${BOTH}Disallow: /x\n\nUser-agent: *\nCrawl-delay: 1\n${BOTH}Allow: /`,
  ],
  [
    'crawlers with no group get one that forbids nothing',
    'User-agent: a\nDisallow: /',
    `User-agent: a\n${BOTH}Disallow: /\n\nUser-agent: *\n${BOTH}Disallow:\n`,
  ],
  [
    'a group with no rule is not joined to the new one',
    'User-agent: a\nCrawl-delay: 9',
    `User-agent: a\nCrawl-delay: 9\n${BOTH}Disallow:\n\nUser-agent: *\n${BOTH}Disallow:\n`,
  ],
  [
    'agents that some parsers take for one group are not parted',
    'User-agent: a\nCrawl-delay: 9\n\nUser-agent: *\nDisallow: /x\n',
    `User-agent: a\nCrawl-delay: 9\n\nUser-agent: *\n${BOTH}Disallow: /x\n`,
  ],
  ['rules before any group stay outside one', 'Disallow: /\n', `Disallow: /\n\nUser-agent: *\n${BOTH}Disallow:\n`],
  [
    'the origin’s own signals are neither repeated nor contradicted',
    'User-agent: *\nDisallow: /x\nUser-agent: *\nContent-signal: search=yes,AI-Train = yes\nAllow: /\n',
    [
      'User-agent: *\nContent-Signal: ai-input=no\nContent-Usage: search=y, ai-use=n\nDisallow: /x\n',
      'User-agent: *\nContent-signal: search=yes,AI-Train = yes\n',
      'Content-Signal: ai-input=no\nContent-Usage: search=y, ai-use=n\nAllow: /\n',
    ].join(''),
  ],
])('%s', (_, origin, expected) => {
  expect(edit(origin)).toBe(LICENSE + expected)
  expect(edit(LICENSE + expected)).toBe(LICENSE + expected)
})

test('a path that is treated otherwise gets lines of its own', () => {
  const signals: RobotsTerms['signals'] = [{ url: '/open/*', terms: ['search', 'ai-input'] }, ...TERMS.signals!]
  expect(edit('User-agent: *\nAllow: /', { licenseUrl: null, signals }).split('\n')).toEqual([
    'User-agent: *',
    SIGNAL.trim(),
    'Content-Signal: /open/* search=yes, ai-input=yes, ai-train=no',
    USAGE.trim(),
    'Content-Usage: /open/* search=y, ai-use=y, train-ai=n',
    'Allow: /',
  ])
})

test.each([
  ['UTF-8 with a mark', (text: string) => Buffer.from(`\uFEFF${text}`)],
  ['Latin-1', (text: string) => Buffer.from(text, 'latin1')],
  ['UTF-16LE', (text: string) => Buffer.from(`\uFEFF${text}`, 'utf16le')],
  ['UTF-16BE', (text: string) => Buffer.from(`\uFEFF${text}`, 'utf16le').swap16()],
  ['UTF-16 with no mark', (text: string) => Buffer.from(text, 'utf16le')],
])('a file in %s stays in it, with its own line ends', (_, encode) => {
  for (const end of ['\n', '\r\n', '\r']) {
    const saved = (text: string) => encode(text.replaceAll('\n', end))
    const { bytes } = addTerms(saved('User-agent: * # café\nDisallow: /é'), TERMS)
    expect(bytes).toEqual(saved(`${LICENSE}User-agent: * # café\n${BOTH}Disallow: /é`))
  }
})

test('what is not text is left alone', () => {
  const utf32 = Buffer.from(new Uint32Array(Array.from('\uFEFFUser-agent: *', (one) => one.charCodeAt(0))).buffer)
  expect(addTerms(utf32, TERMS)).toEqual({ bytes: utf32, remarks: ['not_text'] })
})

test('no rule is pushed past the 500 KiB at which crawlers stop', () => {
  const rules = 'User-agent: a\nDisallow: /a\nUser-agent: *\nDisallow: /last\n'
  const withRoom = (room: number) => {
    const { bytes, remarks } = addTerms(
      Buffer.from(`${'#'.repeat(MAX_ROBOTS_BYTES - rules.length - room - 1)}\n${rules}`),
      TERMS,
    )
    expect(bytes.length).toBeLessThanOrEqual(MAX_ROBOTS_BYTES)
    return [bytes.includes(LICENSE), bytes.toString().split(BOTH).length - 1, ...remarks]
  }
  const all = LICENSE.length + 2 * BOTH.length
  expect([all, all - 1, LICENSE.length, LICENSE.length - 1].map(withRoom)).toEqual([
    [true, 2],
    [true, 1, 'room_for_some'],
    [true, 0, 'room_for_some'],
    [false, 0, 'no_room'],
  ])
})

test('whatever the file, every byte is kept, and no allow, disallow or delay changes', () => {
  const lines = `User-agent: *|user-agent:a|USER-AGENT : b/1.0| User-agent: c # d|User-agent:|useragent: *|# User-agent: *
Disallow: /|Disallow: /a|\tdisallow:/a/b$|Disallow:|Allow: /a/b|Allow: /|Disallow /b|\u00A0Disallow: /b|\u00A0User-agent: *
Crawl-delay: 5|Sitemap: https://quay.example/s.xml|Host: quay.example||words
Content-Signal: ai-train=yes|License: https://other.example/l.xml`
  const line = fc.constantFrom(...lines.split(/[|\n]/))
  const files = fc
    .tuple(
      fc.constantFrom('', '\uFEFF'),
      fc.array(fc.tuple(line, fc.constantFrom('\n', '\r\n', '\r')), { maxLength: 9 }),
      line,
    )
    .map((parts) => parts.flat(2).join(''))
  const AGENTS = ['a', 'b', 'c', 'other']

  function verdictsOf(text: string) {
    const robots = robotsParser('https://quay.example/robots.txt', text)
    const paths = ['/', '/a', '/a/b', '/a/b/c', '/b']
    // robots-parser ends a run of agents at any other line, and RFC 9309 only at a rule. Both must hold.
    const byRfc = readGroups(text)
      .map(({ agents, rules }) => ({ agents, rules: rules.filter(({ pattern }) => pattern) }))
      .filter(({ rules }) => rules.length > 0)
    const byAgent = AGENTS.map((agent) => [
      robots.getCrawlDelay(agent),
      ...paths.map((path) => robots.isAllowed(`https://quay.example${path}`, agent)),
    ])
    return [byAgent, byRfc, robots.getSitemaps()]
  }

  const property = fc.property(files, (text) => {
    const edited = edit(text)
    expect(verdictsOf(edited)).toEqual(verdictsOf(text))
    let kept = 0
    for (const character of edited) if (character === text[kept]) kept += 1
    expect(kept).toBe(text.length)
    expect(edited).toMatch(/^\uFEFF?License: https:\/\/quay/)
    expect(edited).toContain('search=y')
  })
  fc.assert(property, { seed: 5, numRuns: 1000 })
})
