import type { ReactNode } from 'react'

interface CardProps {
  title?: string
  description?: ReactNode
  actions?: ReactNode
  /** No padding round the children: for a table or a list. */
  flush?: boolean
  className?: string
  children?: ReactNode
}

export function Card({ title, description, actions, flush, className = '', children }: CardProps): ReactNode {
  return (
    <section
      aria-label={title}
      className={`min-w-0 overflow-clip rounded-lg border bg-surface shadow-card ${className}`}
    >
      {title && (
        <div
          className={`flex flex-wrap items-start justify-between gap-x-4 gap-y-2 px-4 pt-4 sm:px-5 ${flush ? 'border-b pb-3' : 'last:pb-4'}`}
        >
          <div className="min-w-0 flex-1 basis-40">
            <h2 className="text-xl leading-7.5">{title}</h2>
            {description && <div className="max-w-2xl text-muted">{description}</div>}
          </div>
          {actions && <div className="flex min-h-7.5 flex-wrap items-center gap-2">{actions}</div>}
        </div>
      )}
      {children && (flush ? children : <div className="flex flex-col gap-4 p-4 sm:px-5 sm:pb-5">{children}</div>)}
    </section>
  )
}

/** Cards side by side, or one under the other where there is no room. */
export function CardColumns({ children }: { children: ReactNode }): ReactNode {
  return <div className="grid grid-cols-1 gap-6 xl:grid-cols-2">{children}</div>
}
