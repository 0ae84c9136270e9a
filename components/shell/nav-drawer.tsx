'use client'

import { Menu, X } from 'lucide-react'
import { Dialog } from 'radix-ui'
import { type MouseEvent, type ReactNode, useState } from 'react'
import { buttonClasses } from '@/components/ui/button'
import { useIsHydrated } from '@/components/ui/use-is-hydrated'

export function NavDrawer({ children }: { children: ReactNode }): ReactNode {
  const [isOpen, setOpen] = useState(false)
  const closeOnChoice = ({ target }: MouseEvent): void => {
    if (target instanceof Element && target.closest('a, [role=menuitemradio]')) setOpen(false)
  }
  return (
    <Dialog.Root open={isOpen} onOpenChange={setOpen}>
      <Dialog.Trigger aria-label="Open menu" disabled={!useIsHydrated()} className={buttonClasses('ghost', 'icon')}>
        <Menu className="size-5" />
      </Dialog.Trigger>
      <Dialog.Portal>
        <Dialog.Overlay className="fixed inset-0 z-30 bg-scrim" />
        <Dialog.Content
          aria-describedby={undefined}
          onClick={closeOnChoice}
          className="fixed inset-y-0 left-0 z-30 w-72 bg-paper shadow-float"
        >
          <Dialog.Title className="sr-only">Menu</Dialog.Title>
          <Dialog.Close
            aria-label="Close menu"
            className={`${buttonClasses('secondary', 'icon')} absolute top-3 -right-11`}
          >
            <X />
          </Dialog.Close>
          {children}
        </Dialog.Content>
      </Dialog.Portal>
    </Dialog.Root>
  )
}
