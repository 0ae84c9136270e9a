import { CircleAlert, CircleCheck, Info, TriangleAlert } from 'lucide-react'
import type { ReactNode } from 'react'
import { TONES, type Tone } from './badge'

const ICONS = { neutral: Info, success: CircleCheck, warning: TriangleAlert, danger: CircleAlert }

interface CalloutProps {
  tone?: Tone
  title?: string
  action?: ReactNode
  children?: ReactNode
}

export function Callout({ tone = 'neutral', title, action, children }: CalloutProps): ReactNode {
  const Icon = ICONS[tone]
  return (
    <div className={`flex flex-wrap items-center gap-3 rounded-lg border border-current/15 px-3.5 py-3 ${TONES[tone]}`}>
      <div className="flex min-w-0 flex-1 basis-56 gap-2.5">
        <Icon className="mt-0.5" />
        <div className="min-w-0 flex-1 text-ink">
          {title && <p className="font-medium">{title}</p>}
          {children}
        </div>
      </div>
      {action}
    </div>
  )
}
