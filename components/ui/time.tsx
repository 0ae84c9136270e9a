import type { ReactNode } from 'react'
import { formatDate, formatTime } from './format'

interface TimeProps {
  value: string | Date | null
  precision?: 'day' | 'minute' | 'second'
  /** Shown for null, such as "Never". */
  fallback?: string
  /** Lets the clock drop under the date, in a table that is short of room. */
  wraps?: boolean
}

/** Always UTC, the zone in which days and license months are counted. */
export function Time({ value, precision = 'minute', fallback = '—', wraps }: TimeProps): ReactNode {
  if (value === null) return <span className="whitespace-nowrap text-muted">{fallback}</span>
  const [date, clock] = (precision === 'day' ? formatDate(value) : formatTime(value, precision)).split(/(?<=,) /)
  return (
    <time
      dateTime={new Date(value).toISOString()}
      title={formatTime(value, 'second')}
      className={wraps ? '*:whitespace-nowrap' : 'whitespace-nowrap'}
    >
      <span>{date}</span>
      {clock && (
        <>
          {' '}
          <span>{clock}</span>
        </>
      )}
    </time>
  )
}
