import Link from 'next/link'
import type { ReactNode } from 'react'
import { mailto } from '@/components/ui/mailto'
import { BrandLink } from './brand-link'
import { loadBrand } from './load-brand'
import { NavLink } from './nav-link'
import { SampleDataBanner, SkipLink } from './page-top'
import { ThemeSwitch } from './theme-switch'

const PAGES = [
  { href: '/', label: 'Plans' },
  { href: '/catalog', label: 'Catalog' },
  { href: '/guide', label: 'Crawler guide' },
  { href: '/docs/errors', label: 'Errors' },
]

/** `actions` sit at the top right: the way in, or the way back to the dashboard. */
export async function PublicShell({
  actions,
  children,
}: {
  actions?: ReactNode
  children: ReactNode
}): Promise<ReactNode> {
  const brand = await loadBrand()
  return (
    <div className="flex min-h-dvh flex-col">
      <SkipLink />
      <SampleDataBanner brand={brand} />
      <header className="border-b">
        <div className="mx-auto flex max-w-6xl flex-wrap items-center gap-x-4 gap-y-2 px-4 py-3 sm:px-8">
          <div className="min-w-0 flex-1">
            <BrandLink brand={brand} href="/" caption="Content licensing" />
          </div>
          <nav aria-label="Main" className="flex gap-1 max-sm:order-last max-sm:-ml-2.5 max-sm:w-full">
            {PAGES.map(({ href, label }) => (
              <NavLink
                key={href}
                href={href}
                exact
                className="rounded-md px-2.5 py-1.5 font-medium text-muted hover:text-ink aria-[current]:text-ink"
              >
                {label}
              </NavLink>
            ))}
          </nav>
          <div className="flex gap-2">{actions}</div>
        </div>
      </header>
      <main id="content" className="mx-auto flex w-full max-w-6xl flex-1 flex-col gap-8 px-4 py-10 sm:px-8 sm:py-14">
        {children}
      </main>
      <footer className="border-t">
        <div className="mx-auto flex max-w-6xl items-center justify-between gap-4 px-4 py-5 text-muted sm:px-8">
          <p className="min-w-0">
            {brand.name}
            {brand.contactEmail && (
              <>
                {' · '}
                <Link className="link" href={mailto(brand.contactEmail)}>
                  {brand.contactEmail}
                </Link>
              </>
            )}
          </p>
          <ThemeSwitch />
        </div>
      </footer>
    </div>
  )
}
