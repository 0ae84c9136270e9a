'use client'

import { X } from 'lucide-react'
import { Dialog as RadixDialog } from 'radix-ui'
import { createContext, type ReactNode, useCallback, useState } from 'react'
import { type ButtonLook, buttonClasses } from './button'
import { noteOpener, returnFocus } from './return-focus'
import { useIsHydrated } from './use-is-hydrated'

/** Null outside a dialog. */
export const CloseDialog = createContext<(() => void) | null>(null)

interface DialogPanelProps {
  title: string
  description?: ReactNode
  wide?: boolean
  children: ReactNode
}

export interface DialogProps extends DialogPanelProps, ButtonLook {
  /** What the button that opens it says. */
  trigger: ReactNode
  /** The button's full name, where each row has one: "Revoke Production". */
  triggerLabel?: string
}

export function Dialog({ trigger, triggerLabel, variant, size, children, ...panel }: DialogProps): ReactNode {
  const [isOpen, setOpen] = useState(false)
  const close = useCallback(() => setOpen(false), [])
  return (
    <RadixDialog.Root open={isOpen} onOpenChange={setOpen}>
      <RadixDialog.Trigger
        aria-label={triggerLabel}
        onClick={({ currentTarget }) => noteOpener(currentTarget)}
        disabled={!useIsHydrated()}
        className={buttonClasses(variant, size)}
      >
        {trigger}
      </RadixDialog.Trigger>
      <DialogPanel {...panel}>
        <CloseDialog value={close}>{children}</CloseDialog>
      </DialogPanel>
    </RadixDialog.Root>
  )
}

/** A stray click beside the panel does not close it: it may hold typed text, or a secret. */
export function DialogPanel({ title, description, wide, children }: DialogPanelProps): ReactNode {
  return (
    <RadixDialog.Portal>
      <RadixDialog.Overlay className="fixed inset-0 z-40 grid grid-cols-1 items-start justify-items-center overflow-y-auto bg-scrim p-3 sm:py-[10vh]">
        <RadixDialog.Content
          {...(!description && { 'aria-describedby': undefined })}
          onCloseAutoFocus={returnFocus}
          onInteractOutside={(event) => event.preventDefault()}
          className={`relative w-full animate-appear rounded-xl border bg-surface p-5 shadow-float outline-none sm:p-6 ${wide ? 'max-w-2xl' : 'max-w-lg'}`}
        >
          <RadixDialog.Title className="pr-8 text-2xl leading-tight">{title}</RadixDialog.Title>
          {description && <RadixDialog.Description className="mt-1 text-muted">{description}</RadixDialog.Description>}
          <div className="mt-5 flex flex-col gap-4">{children}</div>
          <RadixDialog.Close aria-label="Close" className={`${buttonClasses('ghost', 'icon')} absolute top-4 right-4`}>
            <X />
          </RadixDialog.Close>
        </RadixDialog.Content>
      </RadixDialog.Overlay>
    </RadixDialog.Portal>
  )
}
