import type { LucideIcon } from 'lucide-react'
import type { ReactNode } from 'react'
import { formatNumber } from '@/components/ui/format'
import { BrandLink } from './brand-link'
import { loadBrand } from './load-brand'
import { NavDrawer } from './nav-drawer'
import { NavLink } from './nav-link'
import { SampleDataBanner, SkipLink } from './page-top'
import { ThemeSwitch } from './theme-switch'
import { UserMenu, type UserMenuProps } from './user-menu'

export interface NavGroup {
  label?: string
  /** `count` is how many things wait there; zero is not shown. */
  items: { href: string; label: string; icon: LucideIcon; count?: number; hasTrouble?: boolean }[]
}

interface SidebarShellProps extends UserMenuProps {
  home: string
  /** Under the publisher's name: which area this is. */
  caption: string
  nav: NavGroup[]
  /** Above the navigation, such as a switch between customers. */
  aboveNav?: ReactNode
  children: ReactNode
}

export async function SidebarShell({
  home,
  caption,
  nav,
  aboveNav,
  children,
  ...menu
}: SidebarShellProps): Promise<ReactNode> {
  const brand = await loadBrand()
  const sidebar = (
    <div className="flex h-full flex-col">
      <div className="grid grid-cols-1 gap-3 px-5 pt-5 pb-3">
        <BrandLink brand={brand} href={home} caption={caption} />
        {aboveNav}
      </div>
      <div className="flex flex-1 flex-col overflow-y-auto">
        <nav aria-label="Main" className="flex flex-1 flex-col gap-3 px-3 py-2">
          {nav.map((group) => (
            <NavList key={group.items[0]?.href} group={group} home={home} />
          ))}
        </nav>
        <div className="px-5 py-2">
          <ThemeSwitch />
        </div>
      </div>
      <div className="border-t p-2">
        <UserMenu {...menu} />
      </div>
    </div>
  )
  return (
    <div className="lg:pl-60">
      <SkipLink />
      <header>
        <div className="fixed inset-y-0 left-0 z-10 w-60 border-r bg-paper max-lg:hidden">{sidebar}</div>
        <div className="flex items-center gap-2 border-b px-2 py-2 lg:hidden">
          <NavDrawer>{sidebar}</NavDrawer>
          <BrandLink brand={brand} href={home} />
        </div>
      </header>
      <SampleDataBanner brand={brand} />
      <main id="content" className="mx-auto flex max-w-7xl flex-col gap-6 px-4 pt-6 pb-16 sm:px-8 sm:pt-8">
        {children}
      </main>
    </div>
  )
}

function NavList({ group, home }: { group: NavGroup; home: string }): ReactNode {
  return (
    <div>
      {group.label && <p className="px-2.5 pb-1 text-xs font-medium text-muted">{group.label}</p>}
      <ul className="grid gap-px">
        {group.items.map(({ href, label, icon: Icon, count, hasTrouble }) => (
          <li key={href}>
            <NavLink
              href={href}
              exact={href === home}
              className="group flex h-8 items-center lg:h-7 gap-2.5 rounded-md px-2.5 hover:bg-sunken aria-[current]:bg-accent-soft aria-[current]:font-medium aria-[current]:text-accent"
            >
              <Icon className="text-muted group-aria-[current]:text-accent" />
              {label}
              {count ? (
                <span className="ml-auto min-w-5 rounded-full bg-accent px-1.5 text-center text-xs leading-5 font-medium text-on-accent tabular-nums">
                  {formatNumber(count)}
                  <span className="sr-only"> waiting</span>
                </span>
              ) : null}
              {hasTrouble && (
                <span className="ml-auto size-2 rounded-full bg-danger">
                  <span className="sr-only"> needs attention</span>
                </span>
              )}
            </NavLink>
          </li>
        ))}
      </ul>
    </div>
  )
}
