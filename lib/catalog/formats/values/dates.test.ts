import { afterAll, beforeAll, expect, test, vi } from 'vitest'
import { readDate } from './dates'

beforeAll(() => vi.stubEnv('TZ', 'Pacific/Auckland'))
afterAll(() => vi.unstubAllEnvs())

test.each([
  ['2026-03-24T00:00:00.000Z', ['2026-03-24', '2026/3/24', '20260324', '2026年3月24日', '２０２６-０３-２４', '46105']],
  ['2026-03-24T00:00:00.000Z', ['24/03/2026', '3/24/26', '24.3.2026', '24-Mar-26', '2026-03-24+01:00', '2026 Mar 24']],
  ['2026-03-24T00:00:00.000Z', ['March 24th, 2026', '24. März 2026', 'mar., 24 de marzo de 2026', '24 марта 2026 г.']],
  ['2026-03-01T00:00:00.000Z', ['2026-03', 'March 2026', '1er mars 2026']],
  [
    '2026-03-24T18:30:00.000Z',
    ['2026-03-24 18:30', '2026-03-24T19:30:00+01:00', '2026-03-25T00:00+0530', '20260324T183000Z'],
  ],
  [
    '2026-03-24T18:30:00.000Z',
    ['Tue, 24 Mar 2026 13:30:00 EST', 'Tue, 24 Mar 26 11:30 PDT', '24 MAR 2026 19:30:00 CET'],
  ],
  [
    '2026-03-24T18:30:00.000Z',
    ['3/24/2026 6:30 PM', 'March 24, 2026 at 6:30 p.m. UTC', 'Tue Mar 24 18:30:00 UTC 2026'],
  ],
  ['2026-03-24T18:30:00.000Z', ['Tue Mar 24 2026 19:30:00 GMT+0100 (CET)', 'Tue Mar 24 13:30:00 -0500 2026']],
  [
    '2026-03-24T18:30:00.000Z',
    ['46105.7708333333', '46105,7708333333', '1774377000', '1774377000000', '2026-03-24 20:30:00+02'],
  ],
  ['2026-03-24T18:30:00.000Z', ['24/03/2026 6:30 p. m.', '2026/03/24 午後 6:30', '2026. 3. 24 오후 6:30:00']],
  ['1969-07-20T00:00:00.000Z', ['1969-07-20', '7/20/69', '25404']],
  ['1665-11-07T00:00:00.000Z', ['7 November 1665', '16651107']],
  ['2026-03-24T00:05:00.120Z', ['2026-03-24 12:05:00.12 am', '2026-03-24T00:05:00.120999Z']],
])('%s is read however it is spelled, in any time zone of the machine', (time, spellings) => {
  for (const written of spellings) expect([written, readDate(written)]).toMatchObject([written, { time }])
})

test.each([
  ['ambiguous', ['03/04/2026', '3-4-2026 10:00', '3/4/26']],
  ['none', ['', '0000-00-00 00:00:00', 'Mon, 30 Nov -0001 00:00:00 +0000', '0001-01-01T00:00:00Z', '0']],
  ['none', ['Wed, 31 Dec 1969 19:00:00 -0500', '1970-01-01T00:00:00Z', '1899-12-30']],
  ['unreadable', ['4489', '0999-01-01']],
  [
    'unreadable',
    ['soon', '2026-02-30', '13/13/2026', '2026-03-24 25:00', '26-03-04', 'March 24', '12', '#####', '3 days ago'],
  ],
])('a date that is %s is never guessed', (kind, spellings) => {
  for (const written of spellings) expect([written, readDate(written).kind]).toEqual([written, kind])
})

test('a zone that means several things is named', () => {
  expect(readDate('24 Mar 2026 10:00 IST')).toMatchObject({ time: '2026-03-24T10:00:00.000Z', unknownZone: 'IST' })
})
