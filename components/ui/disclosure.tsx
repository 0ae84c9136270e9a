import { ChevronRight } from 'lucide-react'
import type { ReactNode } from 'react'

export function Disclosure({
  summary,
  open,
  children,
}: {
  summary: string
  open?: boolean
  children: ReactNode
}): ReactNode {
  return (
    <details open={open} className="group/disclosure min-w-0">
      <summary className="-ml-1 flex min-h-6 w-fit items-center gap-1 rounded-sm text-[0.8125rem] font-medium text-muted hover:text-ink [&::-webkit-details-marker]:hidden">
        <ChevronRight className="group-open/disclosure:rotate-90" />
        {summary}
      </summary>
      <div className="mt-3 flex flex-col gap-4">{children}</div>
    </details>
  )
}
