import type { ReactNode } from 'react'

export const TONES = {
  neutral: 'bg-sunken text-muted',
  success: 'bg-accent-soft text-accent',
  warning: 'bg-warning-soft text-warning',
  danger: 'bg-danger-soft text-danger',
}
export type Tone = keyof typeof TONES

export function Badge({ tone = 'neutral', children }: { tone?: Tone; children: ReactNode }): ReactNode {
  return (
    <span
      className={`inline-flex items-center gap-1 rounded-sm px-1.5 py-0.5 font-sans text-xs font-medium whitespace-nowrap inset-ring inset-ring-current/15 ${TONES[tone]}`}
    >
      {children}
    </span>
  )
}
