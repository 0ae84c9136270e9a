import fc from 'fast-check'
import { expect, onTestFinished, test, vi } from 'vitest'
import { checkProperty } from '@/test/properties'
import { feePeriodAt, monthAt, periodAt } from './periods'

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

const daysIn = (year: number, month: number) =>
  month === 2 ? (year % 4 === 0 && year !== 2100 ? 29 : 28) : [4, 6, 9, 11].includes(month) ? 30 : 31
const two = (number: number) => String(number).padStart(2, '0')

const start = fc.record({
  year: fc.constantFrom(2026, 2027, 2028, 2096, 2099),
  month: fc.oneof(fc.constantFrom(1, 2, 12), fc.integer({ min: 1, max: 12 })),
  day: fc.oneof(fc.constantFrom(1, 28, 29, 30, 31), fc.integer({ min: 1, max: 31 })),
  clock: fc.constantFrom('00:00:00.000', '01:30:00.001', '12:00:00.000', '23:59:59.999'),
})

/** When each of a license's first 73 months begins, by turning a calendar's pages. */
function turnsOf({ year, month, day, clock }: { year: number; month: number; day: number; clock: string }) {
  const anniversary = Math.min(day, daysIn(year, month))
  return Array.from({ length: 73 }, () => {
    const turn = Date.parse(`${year}-${two(month)}-${two(Math.min(anniversary, daysIn(year, month)))}T${clock}Z`)
    ;[year, month] = month === 12 ? [year + 1, 1] : [year, month + 1]
    return turn
  })
}

test.each(['Pacific/Auckland', 'America/Los_Angeles'])(
  'months and years turn as a calendar in UTC does, to the millisecond, on a machine in %s',
  (zone) => {
    vi.stubEnv('TZ', zone)
    onTestFinished(() => void vi.unstubAllEnvs())
    const property = fc.property(start, fc.nat(71), fc.nat(), (begun, month, within) => {
      const turns = turnsOf(begun)
      const [anchorMs, startMs, endMs] = [turns[0]!, turns[month]!, turns[month + 1]!]
      const year = { startMs: turns[month - (month % 12)], endMs: turns[month - (month % 12) + 12] }
      for (const atMs of [startMs, startMs + (within % (endMs - startMs)), endMs - 1]) {
        const periods = (['month', 'year'] as const).map((interval) => feePeriodAt(anchorMs, interval, atMs))
        expect([monthAt(anchorMs, atMs), ...periods]).toEqual([month, { startMs, endMs }, year])
      }
    })
    checkProperty(200, property)
  },
)
