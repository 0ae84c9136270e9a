// One fixed locale and zone, so that the server and every browser print the same text.
const WHOLE = new Intl.NumberFormat('en-US')
const COMPACT = new Intl.NumberFormat('en-US', { notation: 'compact', maximumSignificantDigits: 3 })
const PERCENT = new Intl.NumberFormat('en-US', { style: 'percent', maximumFractionDigits: 1 })
const MONTH = new Intl.DateTimeFormat('en-US', { month: 'short', timeZone: 'UTC' })
const BYTE_UNITS = ['B', 'kB', 'MB', 'GB', 'TB', 'PB']
const SECONDS_IN = { day: 86_400, hour: 3600, minute: 60, second: 1 }

export function formatNumber(value: number | bigint): string {
  return WHOLE.format(value)
}

export function formatCompact(value: number): string {
  return COMPACT.format(value)
}

export function formatPercent(part: number, whole: number): string {
  return PERCENT.format(whole === 0 ? 0 : part / whole)
}

/** "1 key", "1,200 keys". */
export function formatCount(count: number, singular: string, plural = `${singular}s`): string {
  return `${formatNumber(count)} ${count === 1 ? singular : plural}`
}

/** In powers of 1,000, as prices per GB are. */
export function formatBytes(bytes: number): string {
  const rounded = Number(bytes.toPrecision(3))
  const power = Math.min(Math.floor(Math.log10(Math.max(rounded, 1)) / 3), BYTE_UNITS.length - 1)
  return `${WHOLE.format(rounded / 1000 ** power)} ${BYTE_UNITS[power]}`
}

/** "100 requests an hour", "5 requests every 10 seconds". */
export function formatRate({ requests, seconds }: { requests: number; seconds: number }): string {
  const [unit, length] = Object.entries(SECONDS_IN).find(([, size]) => seconds % size === 0) ?? ['second', 1]
  const once = unit === 'hour' ? 'an hour' : `a ${unit}`
  return `${formatCount(requests, 'request')} ${seconds === length ? once : `every ${formatCount(seconds / length, unit)}`}`
}

/** "18 Dec". */
export function formatDay(value: string | Date): string {
  const date = new Date(value)
  return `${date.getUTCDate()} ${MONTH.format(date)}`
}

/** "18 Dec 2026". */
export function formatDate(value: string | Date): string {
  return `${formatDay(value)} ${new Date(value).getUTCFullYear()}`
}

/** "18 Dec 2026, 09:30 UTC". */
export function formatTime(value: string | Date, precision: 'minute' | 'second' = 'minute'): string {
  const clock = new Date(value).toISOString().slice(11, precision === 'second' ? 19 : 16)
  return `${formatDate(value)}, ${clock} UTC`
}

/** "18 Dec 2026, 09:30 to 18 Jan 2027, 09:30 UTC". The end is not part of it. */
export function formatPeriod(start: string | Date, end: string | Date): string {
  return `${formatTime(start).replace(' UTC', '')} to ${formatTime(end)}`
}
