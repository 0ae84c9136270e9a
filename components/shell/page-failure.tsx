'use client'

import type { ReactNode } from 'react'
import { Button, ButtonLink } from '@/components/ui/button'

export interface PageFailureProps {
  error: Error & { digest?: string }
  retry: () => void
}

export function PageFailure({ error, retry }: PageFailureProps): ReactNode {
  return (
    <div className="mx-auto grid max-w-md justify-items-center gap-3 px-4 py-24 text-center">
      <h1 className="text-3xl">This page could not be loaded</h1>
      <p className="text-muted">
        The server met a fault, or cannot reach its database. If this lasts, tell whoever runs this portal: its log has
        the details.
      </p>
      {error.digest && (
        <p className="text-muted">
          Reference: <code>{error.digest}</code>
        </p>
      )}
      <div className="mt-1 flex gap-2">
        <Button variant="primary" onClick={retry}>
          Try again
        </Button>
        <ButtonLink href="/">Go to the home page</ButtonLink>
      </div>
    </div>
  )
}
