/** Half-open: from `startMs` up to, and without, `endMs`. */
export interface Period {
  startMs: number
  endMs: number
}

/** `months` after the anchor, in UTC. A short month ends on its last day: 31 January, 28 February, 31 March. */
export function addMonths(anchorMs: number, months: number): number {
  const anchor = new Date(anchorMs)
  const [year, month] = [anchor.getUTCFullYear(), anchor.getUTCMonth() + months]
  const lastDay = new Date(Date.UTC(year, month + 1, 0)).getUTCDate()
  return new Date(anchorMs).setUTCFullYear(year, month, Math.min(anchor.getUTCDate(), lastDay))
}

/** The license's month that holds `atMs`, counted from 0. A clock that runs behind the start still gets the first. */
export function monthAt(anchorMs: number, atMs: number): number {
  const [start, at] = [new Date(anchorMs), new Date(atMs)]
  const months = (at.getUTCFullYear() - start.getUTCFullYear()) * 12 + at.getUTCMonth() - start.getUTCMonth()
  return Math.max(addMonths(anchorMs, months) > atMs ? months - 1 : months, 0)
}

export function periodOfMonth(anchorMs: number, month: number): Period {
  return { startMs: addMonths(anchorMs, month), endMs: addMonths(anchorMs, month + 1) }
}

export function periodAt(anchorMs: number, atMs: number): Period {
  return periodOfMonth(anchorMs, monthAt(anchorMs, atMs))
}

/** The license's month or year that holds `atMs`: what one base fee pays for. */
export function feePeriodAt(anchorMs: number, interval: 'month' | 'year', atMs: number): Period {
  if (interval === 'month') return periodAt(anchorMs, atMs)
  const firstMonth = Math.floor(monthAt(anchorMs, atMs) / 12) * 12
  return { startMs: addMonths(anchorMs, firstMonth), endMs: addMonths(anchorMs, firstMonth + 12) }
}
