import type { ReactNode } from 'react'

const NEARLY_FULL = 0.8

interface MeterProps {
  value: number
  max: number
  label: string
  /** Filling it is good, so it never takes a warning's colour. */
  isGoal?: boolean
}

/** A bar only: say the figures in text beside it. */
export function Meter({ value, max, label, isGoal }: MeterProps): ReactNode {
  const share = max > 0 ? Math.min(value / max, 1) : 1
  const colour = isGoal || share < NEARLY_FULL ? 'green' : share >= 1 ? 'red' : 'amber'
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
