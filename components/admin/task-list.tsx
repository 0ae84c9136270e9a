import { ChevronRight, CircleCheck } from 'lucide-react'
import Link from 'next/link'
import type { ReactNode } from 'react'
import { Card } from '@/components/ui/card'
import { EmptyState } from '@/components/ui/empty-state'

export interface Task {
  title: string
  detail: string
  href: string
  /** Someone else is waiting for it. */
  isUrgent?: boolean
}

export function TaskList({ tasks, className }: { tasks: Task[]; className?: string }): ReactNode {
  return (
    <Card title="To do" flush className={className}>
      {tasks.length === 0 ? (
        <EmptyState icon={CircleCheck} title="Nothing needs you">
          No request is waiting, and every site is enforced.
        </EmptyState>
      ) : (
        <ul className="divide-y">
          {tasks.map(({ title, detail, href, isUrgent }) => (
            <li key={title}>
              <Link
                href={href}
                prefetch={false}
                className="flex gap-3 px-4 py-3 -outline-offset-2 hover:bg-paper sm:px-5"
              >
                <span
                  className={`mt-1.5 size-2 shrink-0 rounded-full ${isUrgent ? 'bg-(--chart-amber)' : 'border border-control'}`}
                />
                <span className="min-w-0 flex-1">
                  <span className="block font-medium">{title}</span>
                  <span className="block text-[0.8125rem] leading-snug text-muted">{detail}</span>
                </span>
                <ChevronRight className="self-center text-muted" />
              </Link>
            </li>
          ))}
        </ul>
      )}
    </Card>
  )
}
