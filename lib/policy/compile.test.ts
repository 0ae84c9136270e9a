import fc from 'fast-check'
import { expect, test } from 'vitest'
import { decodeText } from '@/lib/platform/decode-text'
import { CRAWLWALL_BASE, ruleOf } from '@/test/policies'
import { roomForExpressions } from './cel/expression-size'
import { compilePolicy } from './compile'
import { DEFAULT_POLICY } from './default-policy'
import { readDurationMs } from './file/durations'

const said = (text: string) =>
  compilePolicy(text).problems.map(({ severity, line, message }) => `${severity} ${line}: ${message}`)
const withRule = (when: string, action = '{ type: allow }') =>
  `sets: { old: [/old/], by: { kind: [a] } }\nrules:\n${ruleOf('one', when, action)}`

test('the default policy compiles without a word', () => {
  expect(compilePolicy(DEFAULT_POLICY)).toMatchObject({ policy: { dialect: 'wayleave' }, problems: [] })
})

test.each([
  ['bot.verifed', 'bot has no field "verifed". Did you mean "verified"?'],
  ['request["pth"] == "/"', 'request has no field "pth". Did you mean "path"?'],
  ['bots.id == "a"', 'There is no variable "bots". Did you mean "bot"?'],
  ['bot.id == gptbot', 'put text in quotes'],
  ['request.path.within(sets.olds)', 'sets has no "olds". Did you mean "old"?'],
  ['"a" in sets.by.kinds', 'sets.by has no "kinds"'],
  ['sets.old.exists(p, request.pat == p)', 'request has no field "pat"'],
  ['sets.old.exists(p, true) && p == "a"', 'There is no variable "p"'],
  ['request.path.startswith("/a")', 'Did you mean "startsWith"?'],
  ['startsWith(request.path, "/a")', 'Write x.startsWith(y).'],
  ['request.path.matches("(?<=a)b")', 'not an RE2 regular expression'],
  ['request.path.within("archive")', 'Start a path with / or *.'],
  ['"a" == request.headers["User-Agent"]', 'write "user-agent"'],
  ['bot.id = "a"', 'Compare with ==.'],
  ['bot.claimed and bot.verified', 'Write && for and'],
  ['[1].all(a, [1].all(b, [1].all(c, [1].all(d, true))))', 'nested 3 deep'],
])('the condition %s is refused on saving, not when a request comes', (when, reason) => {
  expect(compilePolicy(withRule(when)).policy).toBeNull()
  expect(said(withRule(when))).toEqual([expect.stringMatching(/^error 4: rules\[0\]\.when: /)])
  expect(said(withRule(when))[0]).toContain(reason)
})

test.each([
  ['bot.class == "ai-training"', 'Did you mean "ai_training"?'],
  ['bot.id in ["gptbot", "ClaudeBot"]', 'Did you mean "claudebot"?'],
  ['bot.verified == "true"', 'without quotes'],
  ['has(bot.signed)', 'bot has no field "signed"'],
])('the condition %s is legal but can never hold, so it draws a warning', (when, reason) => {
  expect(compilePolicy(withRule(when)).policy).not.toBeNull()
  expect(said(withRule(when))).toEqual([expect.stringContaining(reason)])
})

test('a fault in a condition of several lines is reported on its own line', () => {
  const text =
    'rules:\n  - id: a\n    when: >\n      bot.claimed &&\n      bot.verified &&\n      bot.clas == "a"\n    action: { type: allow }\n'
  expect(said(text)).toEqual([expect.stringMatching(/^error 6: /)])
})

test.each(
  [
    ['', 'error 1: The policy is empty.'],
    ['just words', 'error 1: Use keys here'],
    ['rules:\n\t- id: a\n', 'error 2: This is not valid YAML. Indent with spaces'],
    ['rules: []\nrules: []\n', 'error 2: This is not valid YAML. This key is given twice.'],
    ['sets: &a { b: *a }\n', 'error 1: Its aliases make the file too large.'],
    [
      'rules:\n  - id: a\n    when: !bot.verified\n    action: { type: allow }\n',
      'error 3: YAML takes a leading ! for a tag',
    ],
    ['version: wayleave/v2\n', 'error 1: version: Use one of'],
    ['runtime:\n  fail_mod: block\n', 'error 2: runtime.fail_mod: There is no such key. Did you mean "fail_mode"?'],
    [
      `${withRule('true')}    priorty: 3\n`,
      'error 6: rules[0].priorty: There is no such key. Did you mean "priority"?',
    ],
    [withRule('true') + ruleOf('one', 'false'), 'error 6: rules[1].id: Another rule is called "one".'],
    ['rules:\n  - id: a\n    action: { type: allow }\n', 'error 2: rules[0].when: Required.'],
    [withRule(`${'1+'.repeat(1000)}1 > 0`), 'error 4: rules[0].when: It is nested too deeply: the limit is 200.'],
    [withRule('true', '{ type: deny }'), 'error 5: rules[0].action.type: Use one of: allow, block'],
    [withRule('true', '{ type: block, status: 200 }'), 'error 5: rules[0].action.status: Use a status from 400'],
    [withRule('true', '{ type: rate_limit }'), 'error 5: rules[0].action: A rate_limit needs a limit'],
    [withRule('true', '{ type: rate_limit, limit: { rpm: 0 } }'), 'error 5: rules[0].action.limit.rpm'],
    [withRule('true', '{ type: rate_limit, limit: { rpm: 1, key: bot.ip } }'), '"bot.ip" is not a field.'],
    [withRule('true', '{ type: allow_metered, price: { amount: 0, currency: USD } }'), 'Use a number above 0'],
    [withRule('true', '{ type: allow_metered, price: { amount: 1e-7, currency: USD } }'), 'six decimals at most'],
    [withRule('true', '{ type: allow_metered, price: { amount: 1, currency: US } }'), 'not an ISO 4217 code'],
    ['bots:\n  - { id: a, name: A, class: ai, match: { user_agents: a } }\n', 'error 2: bots[0].class: Use one of'],
    ['bots:\n  - { id: a, name: A, class: search, match: {} }\n', 'error 2: bots[0].match: Give user_agents'],
    [
      'bots: [{ id: a, name: A, class: search, match: { user_agents: a }, verify: { type: reverse_dns } }]',
      'needs allowed_suffixes',
    ],
    [
      'bots: [{ id: a, name: A, class: search, match: { user_agents: a }, verify: { type: ip_ranges, sources: "file:///a" } }]',
      'Use an http',
    ],
    [`sets:\n  a: ${'['.repeat(100)}`, 'error 2: The file is nested over 64 deep.'],
    [`sets:\n  a:\n    ${'- '.repeat(100)}`, 'error 3: The file is nested over 64 deep.'],
    [`sets:\n  a: [&a b, ${'*a,'.repeat(10_000)}]`, 'error 2: The file has over 10000 anchors and aliases.'],
    [
      `sets:\n  a0: &a0 {b: c}\n${Array.from({ length: 40 }, (_, at) => `  a${at + 1}: &a${at + 1} {<<: [*a${at}, *a${at}]}\n`).join('')}`,
      'error 1: Its aliases make the file too large.',
    ],
    [withRule(`request.path.matches("${'(a[)]|b){1000}'.repeat(10)}")`), 'has over 50000 characters.'],
    [`# ${'x'.repeat(500_000)}`, 'The file has over 500000 characters.'],
  ].map((row, index) => [index, ...row] as const),
)('broken file %i is refused with its line and reason', (_, text, problem) => {
  expect(compilePolicy(text).policy).toBeNull()
  expect(said(text)).toEqual([expect.stringContaining(problem)])
})

test('a policy has room for only so many regular expressions, and one that it repeats counts once', () => {
  const [hasRoomFor, large] = [roomForExpressions(), '[a-z]{1000}'.repeat(45)]
  const patterns = ['a', 'a', 'b', 'c', 'd', 'e', 'a'].map((start) => start + large)
  expect(patterns.map(hasRoomFor)).toEqual([true, true, true, true, true, false, true])
})

test('a CrawlWall file with a stray key loads, as it does there, but the key is reported', () => {
  const { policy, problems } = compilePolicy(`${CRAWLWALL_BASE}rule: []\n`)
  expect(policy).toMatchObject({ dialect: 'crawlwall', failMode: 'block' })
  expect(problems).toMatchObject([{ severity: 'warning', message: expect.stringContaining('Did you mean "rules"?') }])
})

test('a CrawlWall file is known by its default bot when it names no version', () => {
  expect(compilePolicy(CRAWLWALL_BASE.replace(/^version.*\n/, '')).policy?.dialect).toBe('crawlwall')
  expect(said(CRAWLWALL_BASE.replace('default: true', 'user_agents: x'))).toEqual([
    expect.stringContaining('exactly one'),
  ])
})

test('a price is whole millionths, whatever floating point makes of it', () => {
  const action = '{ type: allow_metered, price: { amount: 0.000029, currency: usd } }'
  expect(compilePolicy(withRule('true', action)).policy?.rules[0]?.action).toMatchObject({
    price: { micros: 29n, currency: 'USD', unit: 'request' },
  })
})

test('a file as Windows saves it reads like a clean one', () => {
  const saved = `\uFEFF${DEFAULT_POLICY.replaceAll('\n', '\r\n')}`
  const littleEndian = Buffer.from(saved, 'utf16le')
  for (const bytes of [
    Buffer.from(saved),
    littleEndian,
    Buffer.from(littleEndian).swap16(),
    littleEndian.subarray(2),
  ]) {
    expect(decodeText(bytes)).toBe(DEFAULT_POLICY)
  }
})

test('lengths of time are read as Go reads them', () => {
  expect(['0', '0s', '90m', '1h30m', '1.5h', '30d', '250ms'].map(readDurationMs)).toEqual([
    0, 0, 5_400_000, 5_400_000, 5_400_000, 2_592_000_000, 250,
  ])
  expect(['', '12', 'h', '-1h', '1 week'].map(readDurationMs)).toEqual([null, null, null, null, null])
})

test('no damage to a policy makes the compiler throw, or refuse without a reason', () => {
  const whole = CRAWLWALL_BASE + withRule('request.path.within(sets.old)', '{ type: block, reason: old }')
  const damage = fc.tuple(
    fc.nat(whole.length),
    fc.nat(30),
    fc.string({ unit: fc.constantFrom(...'\n :-[]{}&*!|>"a1.('.split('')), maxLength: 4 }),
  )
  fc.assert(
    fc.property(damage, ([at, length, inserted]) => {
      const { policy, problems } = compilePolicy(whole.slice(0, at) + inserted + whole.slice(at + length))
      expect(policy === null).toBe(problems.some(({ severity, line }) => severity === 'error' && line >= 1))
    }),
    { seed: 4, numRuns: 400 },
  )
})

test('a policy that would hold a request up is refused, and a slow rule is warned of', () => {
  const withList = (length: number, when: string) =>
    `sets: { all: [${Array.from({ length }, (_, index) => `/${index}`).join()}] }\nrules:\n${ruleOf('one', when)}`
  const nested = 'sets.all.exists(a, sets.all.exists(b, a + b == request.path))'
  expect(said(withList(1000, nested))).toEqual([expect.stringMatching(/^error 4: .*too long/)])
  expect(said(withList(200, nested))).toEqual([expect.stringMatching(/^warning 4: .*slow/)])
  expect(said(withList(1000, 'request.path.within(sets.all)'))).toEqual([])
})

test.each([
  ['a NUL', 'rules: []\n# \0\n', 'error 2: There is a control character'],
  ['a byte that is not UTF-8', 'sets:\n  a: [/caf\uFFFD]\n', 'error 2: A character here cannot be read'],
  ['no-break spaces', 'runtime:\n\u00A0\u00A0fail_mode: allow\n', 'error 2: This line has a no-break space'],
  ['a no-break space after a key', 'rules: []\nversion:\u00A0a\n', 'error 2: This line has a no-break space'],
  ['a Markdown fence', '```yaml\nrules: []\n```\n', 'error 1: Remove the lines'],
  ['a second document', 'rules: []\n---\nrules: []\n', 'error 2: This is not valid YAML. It has a second document'],
  ['a condition that starts with a quote', 'rules:\n  - id: a\n    when: "a" in request.headers\n', 'single quotes'],
])('a file with %s is refused, and not misread', (_, text, problem) => {
  expect(said(text)).toEqual([expect.stringContaining(problem)])
})

test('a file with hundreds of faults gets a hundred of them', () => {
  const faults = said(Array.from({ length: 300 }, (_, index) => `key${index}: 1\n`).join(''))
  expect([faults.length, faults.at(-1)]).toEqual([101, 'error 101: Further errors are left out.'])
})

test.each([
  ['a comment that ends a condition', `rules:\n${ruleOf('one', 'true // always')}`],
  ['a set that is asked about first', `rules:\n${ruleOf('one', 'has(sets.a) && bot.id in sets.a')}`],
  ['a closing ---', 'rules: []\n---\n'],
  ['a stray byte in a comment', '# caf\uFFFD\n'],
  [
    'Go’s spellings of numbers',
    `rules:\n${ruleOf('one', 'true', '{ type: rate_limit, limit: { key: bot.id, rpm: 1_000 } }')}    priority: 2147483647\n`,
  ],
  [
    'one action shared by many rules',
    `a: &a { type: allow }\nrules:\n${Array.from({ length: 300 }, (_, index) => ruleOf(`r${index}`, 'true', '*a')).join('')}`,
  ],
])('a CrawlWall file with %s loads, as it does there', (_, rest) => {
  expect(compilePolicy(CRAWLWALL_BASE + rest).policy).not.toBeNull()
})

test('user agents are searched for as they are written, the default bot’s too', () => {
  const text = CRAWLWALL_BASE.replace('[Googlebot]', '["Bot ", 1.10]').replace(
    'default: true',
    'default: yes, user_agents: curl',
  )
  expect(compilePolicy(text).policy).toMatchObject({
    bots: [{ userAgents: ['bot ', '1.10'] }, { userAgents: ['curl'], bot: { id: 'anyone', claimed: true } }],
    defaultBot: { id: 'anyone', claimed: false },
  })
})
