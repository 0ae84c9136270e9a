import type { ReactNode } from 'react'

export function Section({ title, children }: { title: string; children: ReactNode }): ReactNode {
  return (
    <section className="flex flex-col gap-3 border-t pt-5">
      <h2 className="text-lg">{title}</h2>
      {children}
    </section>
  )
}
