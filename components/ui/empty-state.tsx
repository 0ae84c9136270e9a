import type { LucideIcon } from 'lucide-react'
import type { ReactNode } from 'react'

interface EmptyStateProps {
  icon?: LucideIcon
  title: string
  action?: ReactNode
  /** What to do, or what will appear here. */
  children?: ReactNode
}

export function EmptyState({ icon: Icon, title, action, children }: EmptyStateProps): ReactNode {
  return (
    <div className="mx-auto flex max-w-md flex-col items-center px-4 py-10 text-center">
      {Icon && (
        <span className="mb-3 grid size-10 place-items-center rounded-full bg-sunken text-muted">
          <Icon className="size-5" />
        </span>
      )}
      <p className="font-medium">{title}</p>
      {children && <p className="mt-1 text-balance text-muted">{children}</p>}
      {action && <div className="mt-4">{action}</div>}
    </div>
  )
}
