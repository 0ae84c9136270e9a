'use client'

import { CircleAlert, CircleCheck } from 'lucide-react'
import { Dialog } from 'radix-ui'
import { type ReactNode, useEffect, useState } from 'react'
import { buttonClasses } from './button'
import { DialogPanel } from './dialog'
import { type Secret, SecretOnce } from './secret-once'

interface Announcement {
  message?: string
  isFailure?: boolean
  secret?: Secret
}

const TOAST_MS = 6000
const listeners = new Set<(announcement: Announcement) => void>()

/** Shown from the root layout, because a change often removes the very form that made it. */
export function announce(announcement: Announcement): void {
  for (const listener of listeners) listener(announcement)
}

/** Returns the way to stop listening. */
export function onAnnouncement(listener: (announcement: Announcement) => void): () => void {
  listeners.add(listener)
  return () => void listeners.delete(listener)
}

export function Announcements(): ReactNode {
  const [toast, setToast] = useState<Announcement | null>(null)
  const [reveal, setReveal] = useState<Announcement | null>(null)

  useEffect(() => {
    let timer: ReturnType<typeof setTimeout> | undefined
    const show = (announcement: Announcement): void => {
      if (announcement.secret) return setReveal(announcement)
      setToast(announcement)
      clearTimeout(timer)
      timer = setTimeout(() => setToast(null), TOAST_MS)
    }
    const stopListening = onAnnouncement(show)
    return () => {
      stopListening()
      clearTimeout(timer)
    }
  }, [])

  return (
    <>
      <output aria-live="polite" className="pointer-events-none fixed inset-x-4 bottom-5 z-50 flex justify-center">
        {toast?.message && (
          <span className="flex max-w-lg min-w-0 animate-appear gap-2.5 rounded-lg bg-ink px-4 py-2.5 text-paper shadow-float wrap-anywhere">
            {toast.isFailure ? <CircleAlert className="mt-0.5" /> : <CircleCheck className="mt-0.5" />}
            {toast.message}
          </span>
        )}
      </output>
      {reveal?.secret && (
        <Dialog.Root open onOpenChange={() => setReveal(null)}>
          <DialogPanel wide title={`Your new ${reveal.secret.label}`} description={reveal.message}>
            <SecretOnce {...reveal.secret} />
            <Dialog.Close className={`${buttonClasses('primary')} self-end`}>Done</Dialog.Close>
          </DialogPanel>
        </Dialog.Root>
      )}
    </>
  )
}
