import { DAY_MS, MINUTE_MS } from '@/lib/platform/clock'
import { FIRST_ARCHIVE_YEAR } from '@/lib/platform/fields'
import type { DayOrder } from '../open-file'
import { monthOf, zoneMinutesOf } from './date-words'

export type DateReading =
  /** `shows` is the order that its numbers prove. */
  | { kind: 'time'; time: string; shows?: DayOrder | undefined; unknownZone?: string | undefined }
  | { kind: 'ambiguous' | 'none' | 'unreadable' }

type Day = [year: number, month: number, day: number]

const MAX_LENGTH = 100
/** What programs write for no date. */
const NO_DATE = /^(?:0+$|0000-00-00|0001-01-01|1753-01-01|1899-12-30)|Nov -0001/
const CLOCK =
  /(?:t|\b)(\d\d?)(?::(\d\d)(?::(\d\d)(?:[.,](\d+))?)?(?: ?([ap])\.?m\b\.?)?| ?([ap])\.?m\b\.?)(?: ?(?:z|utc?|gmt)?(?: ?([+-])(\d\d?)(?::?(\d\d))?(?!\d))| ?([a-z]{1,5}|[a-z]+\/[\w/]+)(?=$| \d{4}$))?/
/** As Japanese, Chinese and Korean spreadsheets write a time. */
const HALF_DAY_FIRST = /(?:(午前|上午|오전)|午後|下午|오후) ?(\d\d?(?::\d\d){1,2})/
/** Four digits above this are no year. They may be a spreadsheet's count of days. */
const LAST_BARE_YEAR = 2100
const EXCEL_EPOCH_MS = Date.UTC(1899, 11, 30)

/** A date as people and programs write it. One without a zone is in UTC, wherever this runs. */
export function readDate(written: string, order?: DayOrder): DateReading {
  if (written.length > MAX_LENGTH) return { kind: 'unreadable' }
  const plain = written.normalize('NFKC').replace(/\s+/g, ' ').replace(/[−–]/g, '-').trim()
  if (plain === '' || NO_DATE.test(plain)) return { kind: 'none' }
  const text = plain
    .toLowerCase()
    .replace(/ ?[([][^)\]]*[)\]]$/, '')
    .replace(/^(\d{4})(\d\d)(\d\d)t?(\d\d)(\d\d)(\d\d)(?!\d)/, '$1-$2-$3 $4:$5:$6')
    .replace(/^((?:1[5-9]|20)\d\d)(\d\d)(\d\d)$/, '$1-$2-$3')
    .replace(/^(\d{4}-\d\d-\d\d)(?:z|[+-]\d\d:\d\d)$/, '$1')
    .replace(/(\d)t(\d)/, '$1 $2')
    .replace(/ uhr\b/, '')
    .replace(/\b([ap])\. m\./, '$1m')
    .replace(HALF_DAY_FIRST, (_, morning: string | undefined, clock: string) => ` ${clock} ${morning ? 'am' : 'pm'}`)
  if (/^\d{5,}(?:[.,]\d+)?$/.test(text)) return timeAt(fromNumber(Number(text.replace(',', '.'))))

  const clock = CLOCK.exec(text)
  const [, hours = '0', minutes = '0', seconds = '0', fraction = '', half = clock?.[6], , sign, ...zone] = clock ?? []
  const [zoneHours = '0', zoneMinutes = '0', zoneName] = zone
  const day = readDay(clock ? text.replace(clock[0], ' ').trim() : text, order)
  if (typeof day === 'string') return { kind: day }

  const hour = half ? (Number(hours) % 12) + (half === 'p' ? 12 : 0) : Number(hours)
  const isClock = hour * 60 + Number(minutes) <= 24 * 60 && Number(minutes) < 60 && Number(seconds) <= 60
  if (!isClock || Number(zoneHours) > 14 || !isDay(day.day)) return { kind: 'unreadable' }
  const named = zoneName ? zoneMinutesOf(zoneName) : 0
  const offset = sign ? (Number(zoneHours) * 60 + Number(zoneMinutes)) * (sign === '-' ? -1 : 1) : (named ?? 0)
  const [year, month, date] = day.day
  const milliseconds = Number(fraction.slice(0, 3).padEnd(3, '0'))
  const localMs = Date.UTC(year, month - 1, date, hour, Number(minutes), Number(seconds), milliseconds)
  const atMs = localMs - offset * MINUTE_MS
  // A program's zero, in whatever zone it was printed.
  if (clock && atMs === 0) return { kind: 'none' }
  const reading = timeAt(atMs)
  if (reading.kind !== 'time') return reading
  return { ...reading, shows: day.shows, unknownZone: named === undefined ? zoneName?.toUpperCase() : undefined }
}

function timeAt(atMs: number): DateReading {
  const isInRange = atMs >= Date.UTC(FIRST_ARCHIVE_YEAR, 0) && atMs < Date.UTC(9999, 0)
  return isInRange ? { kind: 'time', time: new Date(atMs).toISOString() } : { kind: 'unreadable' }
}

/** A spreadsheet's days, or Unix seconds or milliseconds: only one reading falls in a likely year. */
function fromNumber(count: number): number {
  if (count < 80_000) return EXCEL_EPOCH_MS + Math.round((count * DAY_MS) / 1000) * 1000
  if (count >= 1e8 && count < 5e9) return Math.round(count * 1000)
  return count >= 1e11 && count < 5e12 ? Math.floor(count) : Number.NaN
}

function isDay([year, month, day]: Day): boolean {
  return (
    year >= FIRST_ARCHIVE_YEAR &&
    month >= 1 &&
    month <= 12 &&
    day >= 1 &&
    Date.UTC(year, month - 1, day) < Date.UTC(year, month)
  )
}

/** Two digits are read as RFC 2822 says. */
function fullYear(written: string): number {
  return written.length === 2 ? Number(written) + (Number(written) < 50 ? 2000 : 1900) : Number(written)
}

function readDay(text: string, order?: DayOrder): { day: Day; shows?: DayOrder } | 'ambiguous' | 'unreadable' {
  const numbers = text.match(/\d+/g) ?? []
  const [first = '', second = '1', third = '1'] = numbers
  const words = text.replace(/(\d)(?:st|nd|rd|th|er)\b/g, '$1').match(/[\p{L}\p{M}]+/gu) ?? []
  // The last, since a weekday comes first and "mar" is Tuesday in Spain.
  const month = numbers.length < 3 ? words.map(monthOf).findLast(Boolean) : undefined
  if (month) {
    if (numbers.length === 1) return first.length === 4 ? { day: [Number(first), month, 1] } : 'unreadable'
    return {
      day: first.length === 4 ? [Number(first), month, Number(second)] : [fullYear(second), month, Number(first)],
    }
  }
  if (numbers.length > 3 || (numbers.length < 3 && !/^\d{4}(?:-\d\d)?$/.test(text))) return 'unreadable'
  if (numbers.length === 1 && Number(first) > LAST_BARE_YEAR) return 'unreadable'
  if (first.length === 4) return { day: [Number(first), Number(second), Number(third)] }
  // 26-03-04 may start with its year.
  if (third.length !== 4 && (third.length !== 2 || text.includes('-'))) return 'unreadable'

  const [one, other, year] = [Number(first), Number(second), fullYear(third)]
  if (one > 12) return { day: [year, other, one], shows: 'day_first' }
  if (other > 12) return { day: [year, one, other], shows: 'month_first' }
  if (one !== other && !order) return one > 0 && other > 0 ? 'ambiguous' : 'unreadable'
  return { day: order === 'day_first' ? [year, other, one] : [year, one, other] }
}
