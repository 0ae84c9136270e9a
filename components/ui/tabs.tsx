'use client'

import Link from 'next/link'
import { usePathname } from 'next/navigation'
import { Tabs as RadixTabs } from 'radix-ui'
import type { ReactNode } from 'react'
import { useIsHydrated } from './use-is-hydrated'

const ROW = 'flex gap-5 overflow-x-auto shadow-[inset_0_-1px_var(--color-line)]'
const TAB =
  'border-b-2 border-transparent py-2 font-medium whitespace-nowrap text-muted -outline-offset-2 hover:text-ink aria-selected:border-accent aria-selected:text-ink aria-[current]:border-accent aria-[current]:text-ink'

/** Panels on one page, such as a snippet in three languages. */
export function Tabs({ label, tabs }: { label: string; tabs: { label: string; content: ReactNode }[] }): ReactNode {
  const isHydrated = useIsHydrated()
  return (
    <RadixTabs.Root defaultValue="0" className="min-w-0">
      <RadixTabs.List aria-label={label} className={ROW}>
        {tabs.map((tab, index) => (
          <RadixTabs.Trigger key={tab.label} value={String(index)} disabled={!isHydrated} className={TAB}>
            {tab.label}
          </RadixTabs.Trigger>
        ))}
      </RadixTabs.List>
      {tabs.map((tab, index) => (
        <RadixTabs.Content key={tab.label} value={String(index)} className="mt-3 rounded-md">
          {tab.content}
        </RadixTabs.Content>
      ))}
    </RadixTabs.Root>
  )
}

/** Tabs that are pages of their own. */
export function LinkTabs({ label, tabs }: { label: string; tabs: { label: string; href: string }[] }): ReactNode {
  const path = usePathname()
  return (
    <nav aria-label={label} className={ROW}>
      {tabs.map((tab) => (
        <Link
          key={tab.href}
          href={tab.href}
          scroll={false}
          prefetch={false}
          aria-current={tab.href.split('?')[0] === path ? 'page' : undefined}
          className={TAB}
        >
          {tab.label}
        </Link>
      ))}
    </nav>
  )
}
