import { expect, test } from 'vitest'
import { chooseNextStep } from './choose-next-step'

const NOW_MS = Date.parse('2030-01-01T00:00:00Z')
const license = {
  id: 'lcn_1',
  status: 'active',
  plan_name: 'Free',
  status_reason: null,
  started_at: null,
  awaiting: null,
} as const
const key = {
  license_id: 'lcn_1',
  name: 'Crawler',
  expires_at: null,
  replaced_by: null,
  last_used_at: '2029-12-31T00:00:00Z',
}
const expiring = { ...key, expires_at: '2030-01-10T00:00:00Z' }

test.each<[Parameters<typeof chooseNextStep>[0], Parameters<typeof chooseNextStep>[1], string | undefined]>([
  [[], [], 'Next: choose a plan'],
  [[{ ...license, status: 'ended' }], [expiring], 'Next: choose a plan'],
  [[{ ...license, status: 'pending' }], [], 'Your request for Free is waiting for approval'],
  [
    [license, { ...license, id: 'lcn_2', status: 'pending', awaiting: 'payment' }],
    [],
    'Your request for Free is approved',
  ],
  [[license], [{ ...key, license_id: 'lcn_other' }], 'Next: make a key'],
  [[license], [{ ...key, last_used_at: null }], 'Next: make a first request'],
  [[license], [expiring], 'The key Crawler expires on 10 Jan 2030, 00:00 UTC'],
  [[license, { ...license, id: 'lcn_2', status: 'suspended' }], [expiring], 'Your Free license is suspended'],
  [[license], [key, { ...expiring, replaced_by: 'key_2' }], undefined],
])('a lab is shown its most pressing step (%#)', (licenses, keys, title) => {
  expect(chooseNextStep(licenses, keys, NOW_MS)?.title).toBe(title)
})

test('a lab that crawls with a token or a signature is not told to make a key', () => {
  expect(chooseNextStep([license], [], NOW_MS, [key])).toBeNull()
})

test('a reader is told to link an agent, and nobody who has one is told to make a key', () => {
  const agents = [{ last_used_at: key.last_used_at }]
  expect(chooseNextStep([license], [], NOW_MS, [], { agents: [], isReader: true })?.title).toBe('Next: link an agent')
  for (const isReader of [true, false])
    expect(chooseNextStep([license], [], NOW_MS, [], { agents, isReader })).toBeNull()
})
