'use client'

import { LoaderCircle } from 'lucide-react'
import { usePathname, useRouter } from 'next/navigation'
import { type KeyboardEvent, type ReactNode, use, useState, useTransition } from 'react'
import { TextField } from '@/components/forms/fields'
import { FormState } from '@/components/forms/form'
import { Button } from '@/components/ui/button'
import { useIsHydrated } from '@/components/ui/use-is-hydrated'

interface CodeFieldProps {
  /** The code in the URL, with which the page worked out its quote. */
  quoted: string
  /** Why that code cannot be used. */
  problem?: string
}

/** A field of the request's form, so a code that was typed but never applied still counts. */
export function CodeField({ quoted, problem }: CodeFieldProps): ReactNode {
  const router = useRouter()
  const path = usePathname()
  const form = use(FormState)
  const [typed, setTyped] = useState(quoted)
  const [isLoading, startLoading] = useTransition()
  const isHydrated = useIsHydrated()
  const code = typed.trim()
  const isQuoted = code !== '' && code === quoted
  // A code that was good when it was quoted can be used up by the time the form is sent.
  const [outdatedErrors, setOutdatedErrors] = useState<object | null>(null)
  const error = (form.errors !== outdatedErrors && form.errors.code) || (isQuoted && problem)

  function apply(): void {
    setOutdatedErrors(form.errors)
    startLoading(() => router.replace(code ? `${path}?${new URLSearchParams({ code })}` : path, { scroll: false }))
  }
  function onKeyDown(event: KeyboardEvent): void {
    if (event.key !== 'Enter') return
    event.preventDefault()
    apply()
  }
  return (
    <div aria-live="polite" className="grid max-w-sm grid-cols-[minmax(0,1fr)_auto] items-start gap-2">
      <FormState value={{ ...form, errors: error ? { code: error } : {} }}>
        <TextField
          name="code"
          label="Discount code"
          optional
          mono
          readOnly={!isHydrated}
          value={typed}
          onChange={({ target }) => setTyped(target.value)}
          onKeyDown={onKeyDown}
          hint={isQuoted && !error && 'The code is applied.'}
        />
      </FormState>
      <Button className="mt-6.5" disabled={!isHydrated} onClick={apply}>
        {isLoading && <LoaderCircle className="animate-spin" />}
        Apply
      </Button>
    </div>
  )
}
