'use client'

import { Check, ChevronsUpDown, LoaderCircle } from 'lucide-react'
import { DropdownMenu } from 'radix-ui'
import { type ReactNode, useTransition } from 'react'
import { MENU, MENU_ITEM } from '@/components/ui/menu'
import { useIsHydrated } from '@/components/ui/use-is-hydrated'
import { switchLabAction } from '@/lib/identity/session-actions'

interface Lab {
  id: string
  name: string
}

/** For someone who belongs to several customers. */
export function LabSwitch({ labs, current }: { labs: Lab[]; current: Lab }): ReactNode {
  const [isSwitching, startSwitching] = useTransition()
  function switchTo(id: string): void {
    const data = new FormData()
    data.set('customer_id', id)
    startSwitching(() => switchLabAction(data))
  }
  return (
    <DropdownMenu.Root modal={false}>
      <DropdownMenu.Trigger
        aria-label={`Switch lab: ${current.name}`}
        disabled={!useIsHydrated()}
        className="-mx-2 flex items-center gap-2 rounded-md border border-line-strong bg-surface px-2.5 py-1.5 text-left font-medium shadow-card hover:bg-sunken"
      >
        <span className="line-clamp-2 min-w-0 flex-1">{current.name}</span>
        {isSwitching ? <LoaderCircle className="animate-spin" /> : <ChevronsUpDown className="text-muted" />}
      </DropdownMenu.Trigger>
      <DropdownMenu.Content align="start" sideOffset={6} className={`${MENU} max-h-96 overflow-y-auto`}>
        <DropdownMenu.RadioGroup value={current.id} onValueChange={switchTo}>
          {labs.map(({ id, name }) => (
            <DropdownMenu.RadioItem key={id} value={id} className={`${MENU_ITEM} relative pr-8`}>
              {name}
              <DropdownMenu.ItemIndicator className="absolute top-2 right-2 text-accent">
                <Check />
              </DropdownMenu.ItemIndicator>
            </DropdownMenu.RadioItem>
          ))}
        </DropdownMenu.RadioGroup>
      </DropdownMenu.Content>
    </DropdownMenu.Root>
  )
}
