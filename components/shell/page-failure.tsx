'use client'

import type { ReactNode } from 'react'
import { Button } from '@/components/ui/button'

export interface PageFailureProps {
  error: Error & { digest?: string }
  retry: () => void
}

export function PageFailure({ error, retry }: PageFailureProps): ReactNode {
  return (
    <div className="mx-auto grid max-w-md justify-items-center gap-3 px-4 py-24 text-center">
      <h1 className="text-3xl">This page could not be loaded</h1>
      <p className="text-muted">The server met a fault, or cannot reach its database. Its log has the details.</p>
      {error.digest && (
        <p className="text-muted">
          Reference: <code>{error.digest}</code>
        </p>
      )}
      <Button variant="primary" onClick={retry}>
        Try again
      </Button>
    </div>
  )
}
