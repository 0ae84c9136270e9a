'use client'

import { Check, Copy } from 'lucide-react'
import { type ReactNode, useEffect, useState } from 'react'
import { Button } from './button'
import { useIsHydrated } from './use-is-hydrated'

const CONFIRM_MS = 2000

async function copy(text: string, beside: HTMLElement): Promise<boolean> {
  try {
    await navigator.clipboard.writeText(text)
    return true
  } catch {
    // Browsers offer no clipboard API over plain HTTP, which a portal on a private network may use.
    const scratch = Object.assign(document.createElement('textarea'), { value: text, className: 'sr-only' })
    beside.after(scratch)
    scratch.select()
    const isCopied = document.execCommand('copy')
    beside.focus()
    scratch.remove()
    return isCopied
  }
}

/** `label` names what is copied: "API key" makes a button called "Copy API key". */
export function CopyButton({ value, label }: { value: string; label: string }): ReactNode {
  const [outcome, setOutcome] = useState<'Copied' | 'Could not copy' | null>(null)
  useEffect(() => {
    const timer = setTimeout(() => setOutcome(null), outcome ? CONFIRM_MS : 0)
    return () => clearTimeout(timer)
  }, [outcome])
  return (
    <span className="relative inline-flex shrink-0 items-center">
      <span aria-live="polite" className={outcome === 'Could not copy' ? 'text-xs text-danger' : 'sr-only'}>
        {outcome}
      </span>
      <Button
        variant="ghost"
        size="icon"
        aria-label={`Copy ${label}`}
        title="Copy"
        disabled={!useIsHydrated()}
        onClick={({ currentTarget }) =>
          void copy(value, currentTarget).then((isCopied) => setOutcome(isCopied ? 'Copied' : 'Could not copy'))
        }
      >
        {outcome === 'Copied' ? <Check className="text-accent" /> : <Copy className="size-3.5" />}
      </Button>
    </span>
  )
}
