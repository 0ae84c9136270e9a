import type { ReactNode } from 'react'
import type { Brand } from './load-brand'

export function SkipLink(): ReactNode {
  return (
    <a
      href="#content"
      className="fixed top-2 left-2 z-50 -translate-y-16 rounded-md bg-accent px-3 py-2 font-medium text-on-accent focus:translate-y-0"
    >
      Skip to content
    </a>
  )
}

export function SampleDataBanner({ brand }: { brand: Brand }): ReactNode {
  if (!brand.hasSampleData) return null
  return (
    <aside
      aria-label="Sample data"
      className="border-b bg-warning-soft px-4 py-1.5 text-center text-xs text-balance text-warning"
    >
      <strong className="font-semibold">Sample data.</strong> This demo’s publisher, labs and history are made up.
    </aside>
  )
}
