import { expect, test } from 'vitest'
import { readExpiry } from './expiry'
import { type Mapping, readMembership } from './mapping'

const NOW = Date.parse('2030-01-15T12:00:00Z')
const RULES = [
  { values: ['Gold', 3], plan: 'gold' },
  { values: ['silver', true], plan: 'silver' },
]

function read(answer: unknown, mapping: Partial<Mapping> = {}) {
  return readMembership({ field: 'tier', expiry_field: 'until', rules: RULES, grace_hours: 0, ...mapping }, answer, NOW)
}

test.for<[string, unknown, string | null]>([
  ['tier', { tier: ' GOLD ' }, 'gold'],
  ['tier', { tier: true }, 'silver'],
  ['tier', { tier: 'True' }, 'silver'],
  ['tier', { tier: '3' }, 'gold'],
  ['tier', { tier: ['news', 'silver', 'gold'] }, 'gold'],
  ['tier', { tier: 'golden' }, null],
  ['tier', { tier: false }, null],
  ['tier', { tier: null }, null],
  ['tier', { tier: { gold: true } }, null],
  ['tier', { errors: [] }, null],
  ['constructor.name', {}, null],
  ['a.b.tier', { a: { b: { tier: 'gold' } } }, 'gold'],
  ['https://id.example/app.tier', { 'https://id.example/app': { tier: 'gold' } }, 'gold'],
  ['https://id.example/a.b', { 'https://id.example/a': 'x', 'https://id.example/a.b': 'gold' }, 'gold'],
  ['$.tiers[].name', { tiers: [{ name: 'free' }, { name: 'silver' }] }, 'silver'],
  ['tiers[0].name', { tiers: [{ name: 'silver' }, { name: 'gold' }] }, 'silver'],
  ['name', [{ name: 'gold' }], 'gold'],
])('%s in %j gives %s', ([field, answer, plan]) => {
  expect(read(answer, { field }).plan).toBe(plan)
})

test('* stands for any value that says something', () => {
  const planOf = (tier: unknown) => read({ tier }, { rules: [{ values: ['*'], plan: 'any' }] }).plan
  expect(['sub_1', 7, ['x']].map(planOf)).toEqual(['any', 'any', 'any'])
  expect(['', false, 'FALSE', 0, [], null].filter(planOf)).toEqual([])
})

test('each subscription in a list has its own expiry, and one that has run out yields to a lower tier', () => {
  const subs = [
    { tier: 'gold', until: '2030-01-01' },
    { tier: 'silver', until: '2030-02-01' },
    { tier: 'other', until: 'not a time' },
  ]
  const mapping = { field: 'subs.tier', expiry_field: 'subs.until' }
  expect(read({ subs }, mapping)).toMatchObject({ plan: 'silver', expiresAt: new Date('2030-02-02') })
  expect(read({ subs }, { ...mapping, grace_hours: 720 }).plan).toBe('gold')
})

test.for([{ error: 'maintenance' }, { tier: 'gold', until: 'next week' }, { tier: Array(1001).fill('x') }])(
  'an answer that says neither yes nor no is a fault, case %#',
  (answer) => expect(() => read(answer)).toThrow(expect.objectContaining({ kind: 'unreadable' })),
)

test.for<[string | number | boolean, string | null]>([
  ['2030-02-01T10:00:00Z', '2030-02-01T10:00:00Z'],
  ['2030-02-01t12:00:00.000000+02:00', '2030-02-01T10:00:00Z'],
  ['2030-02-01 05:00:00 -0500', '2030-02-01T10:00:00Z'],
  ['2030-02-01 10:00:00', '2030-02-01T10:00:00Z'],
  ['2030-02-01', '2030-02-02T00:00:00Z'],
  [1896170400, '2030-02-01T10:00:00Z'],
  ['1896170400', '2030-02-01T10:00:00Z'],
  [1896170400000, '2030-02-01T10:00:00Z'],
  ['9999-12-31', 'never'],
  ['0000-00-00 00:00:00', 'never'],
  [0, 'never'],
  ['', 'never'],
  ['2030-02-30', null],
  ['2030-02-01T25:00:00Z', null],
  ['01/02/2030', null],
  [20300201, null],
  [true, null],
])('the expiry %j is %s', ([written, meant]) => {
  expect(readExpiry(written)).toBe(meant === 'never' ? Number.POSITIVE_INFINITY : meant && Date.parse(meant))
})
