import type { ReactNode } from 'react'
import { BrandLink } from './brand-link'
import { loadBrand } from './load-brand'
import { SampleDataBanner } from './page-top'
import { ThemeSwitch } from './theme-switch'

interface CardShellProps {
  title: string
  description?: ReactNode
  /** Above the card, such as a wizard's steps. */
  above?: ReactNode
  /** Below the card, such as a link to the other way in. */
  footer?: ReactNode
  wide?: boolean
  children: ReactNode
}

/** A whole page with one task on it. */
export async function CardShell({
  title,
  description,
  above,
  footer,
  wide,
  children,
}: CardShellProps): Promise<ReactNode> {
  const brand = await loadBrand()
  return (
    <div className="flex min-h-dvh flex-col">
      <SampleDataBanner brand={brand} />
      <header className="flex justify-center px-4 pt-10 pb-8 sm:pt-16">
        <BrandLink brand={brand} href="/" />
      </header>
      <main className={`mx-auto flex w-full flex-1 flex-col gap-5 px-4 ${wide ? 'max-w-3xl' : 'max-w-md'}`}>
        {above}
        <div className="rounded-xl border bg-surface p-5 shadow-card sm:p-8">
          <h1 className="text-[1.75rem] leading-tight">{title}</h1>
          {description && <div className="mt-1.5 leading-relaxed text-muted">{description}</div>}
          <div className="mt-6 flex flex-col gap-5">{children}</div>
        </div>
        {footer && <div className="text-center text-muted">{footer}</div>}
      </main>
      <footer className="flex justify-center py-8">
        <ThemeSwitch />
      </footer>
    </div>
  )
}
