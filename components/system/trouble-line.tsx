import type { ReactNode } from 'react'
import { ButtonLink } from '@/components/ui/button'
import { Callout } from '@/components/ui/callout'
import type { Warning } from '@/lib/operations/warnings'

/** Nothing, unless something is serious. */
export function TroubleLine({ warnings: [first, ...others] }: { warnings: Warning[] }): ReactNode {
  if (!first) return null
  return (
    <Callout
      tone="danger"
      title={others.length > 0 ? `${first.title} (and ${others.length} more)` : first.title}
      action={
        <ButtonLink href="/admin/system" size="sm">
          See what to do
        </ButtonLink>
      }
    >
      {first.meaning}
    </Callout>
  )
}
