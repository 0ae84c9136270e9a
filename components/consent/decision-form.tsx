'use client'

import { type ReactNode, useEffect, useState } from 'react'

interface DecisionFormProps {
  action: string
  children: ReactNode
}

/** A plain post. It is sent once: a second click would cancel the redirects of the first, which work only once. */
export function DecisionForm({ action, children }: DecisionFormProps): ReactNode {
  const [isSent, setIsSent] = useState(false)
  useEffect(() => {
    const reset = (): void => setIsSent(false)
    window.addEventListener('pageshow', reset)
    return () => window.removeEventListener('pageshow', reset)
  }, [])
  return (
    <form
      method="post"
      action={action}
      aria-busy={isSent}
      onSubmit={(event) => (isSent ? event.preventDefault() : setIsSent(true))}
      className="flex flex-col gap-5 aria-busy:[&_button]:opacity-60"
    >
      {children}
    </form>
  )
}
