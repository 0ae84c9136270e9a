import fc from 'fast-check'
import { expect, test } from 'vitest'
import { periodAt } from './periods'

function month(start: string, at: string) {
  const { startMs, endMs } = periodAt(Date.parse(start), Date.parse(at))
  return [startMs, endMs].map((ms) => new Date(ms).toISOString().slice(0, 16))
}

test('a license that starts on 31 January turns on 28 February, then on 31 March', () => {
  expect(month('2027-01-31T09:30Z', '2027-02-28T09:29Z')).toEqual(['2027-01-31T09:30', '2027-02-28T09:30'])
  expect(month('2027-01-31T09:30Z', '2027-02-28T09:30Z')).toEqual(['2027-02-28T09:30', '2027-03-31T09:30'])
  expect(month('2027-01-31T09:30Z', '2028-03-01T00:00Z')).toEqual(['2028-02-29T09:30', '2028-03-31T09:30'])
})

test('a clock that runs behind the start still counts toward the first month', () => {
  expect(month('2027-01-01T00:00Z', '2026-12-31T23:59Z')).toEqual(['2027-01-01T00:00', '2027-02-01T00:00'])
})

test('months hold the moment asked about, and follow each other without gap or overlap', () => {
  const property = fc.property(
    fc.integer({ min: 1.7e12, max: 1.9e12 }),
    fc.integer({ min: 0, max: 3e11 }),
    (startedAtMs, laterMs) => {
      const { startMs, endMs } = periodAt(startedAtMs, startedAtMs + laterMs)
      expect(startMs).toBeLessThanOrEqual(startedAtMs + laterMs)
      expect(endMs).toBeGreaterThan(startedAtMs + laterMs)
      expect(periodAt(startedAtMs, endMs).startMs).toBe(endMs)
      expect(periodAt(startedAtMs, endMs - 1).startMs).toBe(startMs)
    },
  )
  fc.assert(property, { seed: 3, numRuns: 1000 })
})
