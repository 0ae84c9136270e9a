import { ChevronDown } from 'lucide-react'
import type { ComponentProps, ReactNode } from 'react'

export interface Option {
  value: string
  label: string
}

/** `{ a: 'A' }` as options. */
export function optionsOf(labels: Record<string, string>): Option[] {
  return Object.entries(labels).map(([value, label]) => ({ value, label }))
}

export function Select({
  options,
  className = '',
  ...props
}: { options: Option[] } & ComponentProps<'select'>): ReactNode {
  return (
    <div className={`relative ${className}`}>
      <select className="control appearance-none truncate pr-8" {...props}>
        {options.map(({ value, label }) => (
          <option key={value} value={value}>
            {label}
          </option>
        ))}
      </select>
      <ChevronDown className="pointer-events-none absolute top-1/2 right-2.5 -translate-y-1/2 text-muted" />
    </div>
  )
}
