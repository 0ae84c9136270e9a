import { formatCount, formatNumber } from '@/components/ui/format'
import type { Option } from '@/components/ui/select'
import { FORMAT_NAMES } from '@/lib/catalog/formats/entry'
import type { ImportView, SourceView } from '@/lib/catalog/imports/schemas'

const USUAL_MINUTES = [15, 60, 6 * 60, 24 * 60, 7 * 24 * 60]
const UNITS = [
  ['week', 7 * 24 * 60],
  ['day', 24 * 60],
  ['hour', 60],
] as const

export function scheduleText(everyMinutes: number | null): string {
  if (everyMinutes === null) return 'Only when asked'
  const [unit, minutes] = UNITS.find(([, length]) => everyMinutes % length === 0) ?? ['minute', 1]
  return `Every ${everyMinutes === minutes ? unit : formatCount(everyMinutes / minutes, unit)}`
}

/** With `current`, which the API may have set to any number. */
export function scheduleOptions(current: number | null): Option[] {
  const all = [...new Set([...USUAL_MINUTES, current ?? 60])].toSorted((one, other) => one - other)
  return [...all, null].map((minutes) => ({ value: String(minutes ?? ''), label: scheduleText(minutes) }))
}

export function sourceName({ url }: Pick<SourceView, 'url'>): string {
  return url ?? 'The site’s folder'
}

export function formatName(format: ImportView['format']): string | null {
  return format && (format === 'folder' ? 'Folder' : FORMAT_NAMES[format])
}

export function resultText({ counts, not_modified, finished_at, status }: ImportView): string {
  if (not_modified) return 'Nothing new'
  const outcomes = ['created', 'updated', 'unchanged', 'removed', 'skipped', 'failed', 'incomplete'] as const
  const said = outcomes.filter((one) => counts[one] > 0).map((one) => `${formatNumber(counts[one])} ${one}`)
  return said.join(', ') || (finished_at && status === 'done' ? 'No posts' : '')
}
