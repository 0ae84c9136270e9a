'use client'

import { ChevronsUpDown } from 'lucide-react'
import Link from 'next/link'
import { DropdownMenu } from 'radix-ui'
import { type ReactNode, useTransition } from 'react'
import { MENU, MENU_ITEM } from '@/components/ui/menu'
import { useIsHydrated } from '@/components/ui/use-is-hydrated'

export interface UserMenuProps {
  user: { name: string; email: string }
  /** After "Your account". */
  links?: { href: string; label: string }[]
  signOut: () => Promise<unknown>
}

export function UserMenu({ user, links = [], signOut }: UserMenuProps): ReactNode {
  const [isLeaving, startLeaving] = useTransition()
  return (
    <DropdownMenu.Root modal={false}>
      <DropdownMenu.Trigger
        disabled={!useIsHydrated()}
        className="flex w-full items-center gap-2.5 rounded-md p-2 text-left hover:bg-sunken"
      >
        <span className="sr-only">Account menu:</span>
        <span
          aria-hidden
          className="grid size-7 shrink-0 place-items-center rounded-full bg-line text-xs font-semibold"
        >
          {Array.from(user.name || user.email)[0]?.toUpperCase()}
        </span>
        <span className="min-w-0 flex-1">
          <span className="block truncate font-medium">{isLeaving ? 'Signing out…' : user.name}</span>
          <span className="block truncate text-xs text-muted">{user.email}</span>
        </span>
        <ChevronsUpDown className="text-muted" />
      </DropdownMenu.Trigger>
      <DropdownMenu.Content side="top" sideOffset={6} className={MENU}>
        {[{ href: '/account', label: 'Your account' }, ...links].map(({ href, label }) => (
          <DropdownMenu.Item key={href} asChild className={MENU_ITEM}>
            <Link href={href}>{label}</Link>
          </DropdownMenu.Item>
        ))}
        <DropdownMenu.Separator className="my-1 border-t" />
        <DropdownMenu.Item
          className={MENU_ITEM}
          onSelect={() =>
            startLeaving(async () => {
              await signOut()
            })
          }
        >
          Sign out
        </DropdownMenu.Item>
      </DropdownMenu.Content>
    </DropdownMenu.Root>
  )
}
