import type { Entry } from '../entry'
import { Spool } from '../input/spool'
import type { Found, OpenFile } from '../open-file'
import { readDate } from './dates'
import { quoted } from './text'

/** From the first date such as 03/04/2026 on, entries wait until the whole file has shown which number is the day. */
export async function* settleDates(found: AsyncIterable<Found>, file: OpenFile): AsyncGenerator<Entry> {
  const waiting = new Spool<Found>()
  try {
    for await (const entry of found) {
      if (waiting.isEmpty && !('openDates' in entry)) yield entry
      else await waiting.add(entry)
    }
    for await (const entry of waiting.items()) yield settled(entry, file)
  } finally {
    await waiting.close()
  }
}

function settled(found: Found, { dayOrders }: OpenFile): Entry {
  if (found.kind !== 'post' && found.kind !== 'page') return found
  const { openDates = {}, ...entry } = found
  for (const field of ['published_at', 'modified_at'] as const) {
    const written = openDates[field]
    if (!written) continue
    // Wherever dates are written with dots, the day comes first.
    const custom = /^\d\d?\. ?\d\d?\./.test(written) ? 'day_first' : undefined
    const reading = readDate(written, dayOrders.size > 1 ? undefined : ([...dayOrders][0] ?? custom))
    if (reading.kind === 'time') entry.post[field] = reading.time
    else {
      const cause = dayOrders.size > 1 ? 'the file has both orders' : 'no other date in the file shows which'
      const doubt = `is ambiguous: the day or the month may come first, and ${cause}`
      const why = reading.kind === 'ambiguous' ? doubt : 'is not a date'
      entry.notes.push(`The date ${quoted(written)} ${why}. It was left out. Write dates as 2026-03-04.`)
    }
  }
  return entry.kind === 'page' ? { ...entry, lastmod: entry.post.modified_at ?? undefined } : entry
}
