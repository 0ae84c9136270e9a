'use client'

import { type ReactNode, useSyncExternalStore } from 'react'
import { Button, ButtonLink } from '@/components/ui/button'
import { CopyText } from '@/components/ui/code'

export interface PageFailureProps {
  error: Error & { digest?: string }
  retry: () => void
}

function watchDocument(onChange: () => void): () => void {
  const observer = new MutationObserver(onChange)
  observer.observe(document.documentElement, { subtree: true, childList: true, attributeFilter: ['content'] })
  return () => observer.disconnect()
}

/** The root layout's metadata names it. A page whose own metadata failed has none. */
function readRequestId(): string | undefined {
  return document.querySelector<HTMLMetaElement>('meta[name=request-id]')?.content
}

export function PageFailure({ error, retry }: PageFailureProps): ReactNode {
  const requestId = useSyncExternalStore(watchDocument, readRequestId, () => undefined)
  // The log's line has both. An error with no digest arose in the browser, and is in no log.
  const reference = error.digest && (requestId || error.digest)
  return (
    <div className="mx-auto grid max-w-md justify-items-center gap-3 px-4 py-24 text-center">
      <h1 className="text-3xl">This page could not be loaded</h1>
      <p className="text-muted">
        The server met a fault, or cannot reach its database. If this lasts, tell whoever runs this portal: its log has
        the details.
      </p>
      {reference && (
        <p className="text-muted">
          {requestId ? 'Request id' : 'Reference'}: <CopyText value={reference} label="reference" />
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
