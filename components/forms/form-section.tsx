import type { ReactNode } from 'react'

/** One part of a long form: what it is about on the left, its fields on the right. */
export function FormSection({
  title,
  description,
  children,
}: {
  title: string
  description?: ReactNode
  children: ReactNode
}): ReactNode {
  return (
    <div className="@container border-b pb-6">
      <div className="grid grid-cols-1 gap-x-10 gap-y-4 pt-1 @3xl:grid-cols-[14rem_minmax(0,1fr)]">
        <div>
          <h2 className="text-xl">{title}</h2>
          {description && <p className="mt-0.5 text-[0.8125rem] leading-snug text-muted">{description}</p>}
        </div>
        <div className="flex max-w-3xl flex-col gap-5">{children}</div>
      </div>
    </div>
  )
}
