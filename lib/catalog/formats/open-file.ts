import { WayleaveError } from '@/lib/platform/errors'
import type { Entry, Format, PageEntry, PostEntry, ReadOptions } from './entry'

export type Text = AsyncIterable<string>
export type DayOrder = 'day_first' | 'month_first'

/** What is known of a file so far. Every stage of its reading shares one. */
export interface OpenFile extends ReadOptions {
  format: Format
  /** The last line that was decoded. */
  line: number
  /** Why the text ended early. The stages finish what they hold, and the reading ends with this. */
  fault?: { error: WayleaveError; line: number } | undefined
  /** What else its archive holds. */
  leftOver?: string
  /** About the whole file. They go out with the next post. */
  notes: string[]
  dayOrders: Set<DayOrder>
  /** Never given back, so it bounds all lookups together. */
  lookupBytes: number
}

/** Dates such as 03/04/2026, which wait for the rest of the file. */
export interface OpenDates {
  openDates?: Partial<Record<'published_at' | 'modified_at', string>>
}
export type Found = Exclude<Entry, PostEntry | PageEntry> | ((PostEntry | PageEntry) & OpenDates)

/** Unlike an error of the source, which passes through. */
export class FileFault extends WayleaveError {}

export function unreadable(message: string): FileFault {
  return new FileFault('invalid_request', message)
}

export function breakOff(file: OpenFile, message: string, line = file.line): void {
  file.fault ??= { error: unreadable(message), line }
}

export function countLineEnds(text: string): number {
  let count = 0
  for (let at = text.indexOf('\n'); at >= 0; at = text.indexOf('\n', at + 1)) count += 1
  return count
}
