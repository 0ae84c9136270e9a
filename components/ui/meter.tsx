import type { ReactNode } from 'react'

const NEARLY_FULL = 0.8

/** A bar only: say the figures in text beside it. */
export function Meter({ value, max, label }: { value: number; max: number; label: string }): ReactNode {
  const share = max > 0 ? Math.min(value / max, 1) : 1
  const colour = share >= 1 ? 'red' : share >= NEARLY_FULL ? 'amber' : 'green'
  return (
    <div className="relative h-2 overflow-clip rounded-full bg-line">
      <meter aria-label={label} value={value} max={max} className="sr-only" />
      <div
        className="h-full rounded-full"
        style={{ width: `${share * 100}%`, minWidth: value > 0 ? 4 : 0, background: `var(--chart-${colour})` }}
      />
    </div>
  )
}
