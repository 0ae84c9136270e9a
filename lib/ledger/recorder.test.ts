import { expect, test } from 'vitest'
import { DAY_MS, SECOND_MS } from '@/lib/platform/clock'
import type { LedgerEvent } from './event'
import { MAX_BACKLOG_BYTES, MAX_TALLY_KINDS_PER_DAY, Recorder } from './recorder'
import { RowAllowance } from './row-allowance'

const POOL = 2000
const REFUSAL = { site_id: 'site_a', license_id: null, crawler: '', decision: 'refused', bytes: 1, billable: false }
const refusal = (at_ms: number, fields = {}) => ({ ...REFUSAL, at_ms, ...fields }) as LedgerEvent

/** A flood at every tenth second of a day, and beside it one ordinary request every ten minutes. Gives their rows. */
function runDay(allowance: RowAllowance, day: number, flood: (turn: number) => object, ordinary: object) {
  const rows = { flood: 0, ordinary: 0 }
  for (let turn = 0; turn < 8640; turn += 1) {
    const atMs = day * DAY_MS + turn * 10 * SECOND_MS
    allowance.startSecond()
    for (const one of [0, 1]) rows.flood += Number(allowance.take(refusal(atMs, flood(2 * turn + one))))
    if (turn % 60 === 59) rows.ordinary += Number(allowance.take(refusal(atMs, ordinary)))
  }
  return rows
}

const names = (turn: number) => ({ crawler: `Bot ${turn}` })
test.each([
  ['nameless clients', 'another crawler', () => ({}), { crawler: 'Feedly' }],
  ['metered requests', 'another crawler', () => ({ metered_micros: '5' }), { crawler: 'Feedly' }],
  ['ever new names', "a lab's refusals", names, { license_id: 'lcn_a' }],
  ['impostors', 'the real crawler', () => ({ crawler: 'GPTBot' }), { crawler: 'GPTBot', verification: 'verified' }],
  ["one lab's refusals", "another's", () => ({ license_id: 'lcn_b' }), { license_id: 'lcn_a' }],
  ["a lab's 404s", 'its refusals', () => ({ license_id: 'lcn_a', decision: 'licensed' }), { license_id: 'lcn_a' }],
])('a flood of %s gets only so many rows each day, and leaves %s every row', (_, __, flood, ordinary) => {
  const allowance = new RowAllowance(POOL)
  for (const day of [1, 2]) {
    const rows = runDay(allowance, day, flood, ordinary)
    expect(rows.flood).toBeGreaterThanOrEqual(POOL / 2)
    expect(rows.flood).toBeLessThanOrEqual(2 * POOL)
    expect(rows.ordinary).toBe(144)
  }
})

test('what gets no row is counted in full, with its metered price, in a bounded number of tallies', async () => {
  const records = []
  const journal = { backlogBytes: MAX_BACKLOG_BYTES, append: (record) => records.push(record) > 0 }
  const recorder = new Recorder(journal, POOL)
  const flood = MAX_TALLY_KINDS_PER_DAY + 500
  for (let turn = 0; turn < flood; turn += 1) {
    recorder.record(refusal(0, { ...names(turn), metered_micros: '5', metered_currency: 'USD' }))
  }
  expect([recorder.record(refusal(0, { billable: true })), records.splice(0).length]).toEqual([true, 1])
  await recorder.close()
  expect(records).toHaveLength(MAX_TALLY_KINDS_PER_DAY + 1)
  expect(records.reduce((sum, tally) => sum + tally.requests * Number(tally.metered_micros), 0)).toBe(5 * flood)
})
