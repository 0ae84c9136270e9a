const MONTH = new Intl.DateTimeFormat('en-US', { month: 'short', year: 'numeric', timeZone: 'UTC' })

/** "Dec 2026", from `2026-12`. */
export function formatMonth(month: string): string {
  return MONTH.format(new Date(month))
}
