import Link from 'next/link'
import type { ReactNode } from 'react'
import { Callout } from '@/components/ui/callout'
import { withNext } from '@/lib/identity/next-path'

/** `returnTo` is the link's own page. */
export function PasswordWarning({ returnTo }: { returnTo: string }): ReactNode {
  return (
    <Callout tone="warning" title="This ends the account’s present password">
      Anyone could have signed up with your address, so you will choose a new one. If it was you,{' '}
      <Link className="link" href={withNext('/sign-in', returnTo)}>
        sign in first
      </Link>{' '}
      to keep it.
    </Callout>
  )
}
