import type { ReactNode } from 'react'
import { formatDate, formatTime } from './format'

interface TimeProps {
  value: string | Date | null
  precision?: 'day' | 'minute' | 'second'
  /** Shown for null, such as "Never". */
  fallback?: string
}

/** Always UTC, the zone in which days and license months are counted. */
export function Time({ value, precision = 'minute', fallback = '—' }: TimeProps): ReactNode {
  if (value === null) return <span className="whitespace-nowrap text-muted">{fallback}</span>
  return (
    <time dateTime={new Date(value).toISOString()} title={formatTime(value, 'second')} className="whitespace-nowrap">
      {precision === 'day' ? formatDate(value) : formatTime(value, precision)}
    </time>
  )
}
