import type { ReactNode } from 'react'

export function DescriptionList({ children }: { children: ReactNode }): ReactNode {
  return <dl className="@container -my-2 divide-y">{children}</dl>
}

export function Description({ term, children }: { term: string; children: ReactNode }): ReactNode {
  return (
    <div className="grid grid-cols-1 items-baseline gap-x-4 gap-y-0.5 py-2 @xs:grid-cols-[7.5rem_minmax(0,1fr)] @md:grid-cols-[9.5rem_minmax(0,1fr)]">
      <dt className="text-muted">{term}</dt>
      <dd className="tabular-nums">{children}</dd>
    </div>
  )
}
