import Link from 'next/link'
import type { ReactNode } from 'react'
import { formatNumber } from '@/components/ui/format'

export interface BarItem {
  key: string
  label: string
  /** Beside the label, in grey. */
  note?: string
  value: number
  href?: string
}

/** A ranking, in the order given, with a bar behind each name. */
export function BarList({ label, items }: { label: string; items: BarItem[] }): ReactNode {
  const largest = Math.max(1, ...items.map((item) => item.value))
  return (
    <ol aria-label={label} className="grid grid-cols-[minmax(0,1fr)_auto] gap-x-4 gap-y-1">
      {items.map((item) => (
        <li key={item.key} className="col-span-2 grid grid-cols-subgrid items-center">
          <div className="relative">
            <div
              className="absolute inset-y-0 min-w-0.5 rounded-sm bg-accent-soft"
              style={{ width: `${(item.value / largest) * 100}%` }}
            />
            <p className="relative truncate px-2 py-1.5" title={item.label}>
              {item.href ? (
                <Link href={item.href} prefetch={false} className="row-link">
                  {item.label}
                </Link>
              ) : (
                <span className="font-medium">{item.label}</span>
              )}{' '}
              {item.note && <span className="ml-1 text-xs text-muted">{item.note}</span>}
            </p>
          </div>
          <span className="text-right tabular-nums">{formatNumber(item.value)}</span>
        </li>
      ))}
    </ol>
  )
}
