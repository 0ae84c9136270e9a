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

/** The license's month that holds `atMs`. A clock that runs behind the start still gets the first month. */
export function periodAt(startedAtMs: number, atMs: number): Period {
  const [start, at] = [new Date(startedAtMs), new Date(atMs)]
  let months = (at.getUTCFullYear() - start.getUTCFullYear()) * 12 + at.getUTCMonth() - start.getUTCMonth()
  if (addMonths(startedAtMs, months) > atMs) months -= 1
  months = Math.max(months, 0)
  return { startMs: addMonths(startedAtMs, months), endMs: addMonths(startedAtMs, months + 1) }
}
