const DATE = new Intl.DateTimeFormat('en-GB', { day: 'numeric', month: 'long', year: 'numeric', timeZone: 'UTC' })

/** `31 January 2030`, in UTC. */
export function printDate(time: Date): string {
  return DATE.format(time)
}

/** `31 January 2030, 12:00 UTC`. */
export function printTime(time: Date): string {
  return `${printDate(time)}, ${time.toISOString().slice(11, 16)} UTC`
}

/** On two lines and without the zone, for a column whose heading names it. */
export function printPeriod(start: Date | null, end: Date | null): string {
  const short = (time: Date): string => time.toISOString().slice(0, 16).replace('T', ' ')
  return start && end ? `${short(start)} to\n${short(end)}` : ''
}
