import type { ReactNode } from 'react'
import { HiddenFields } from '@/components/identity/entry-fields'
import { Button } from '@/components/ui/button'
import { Callout } from '@/components/ui/callout'
import { signOutAction } from '@/lib/identity/session-actions'

/** `returnTo` is the link's own page. The button signs out first, in case this browser holds another account. */
export function PasswordWarning({ returnTo }: { returnTo: string }): ReactNode {
  return (
    <Callout tone="warning" title="This ends the account’s present password">
      Anyone could have signed up with your address, so any linked agent is unlinked too. You can set a new password on
      your account page, or sign in first to keep both.
      <form action={signOutAction} className="mt-2.5">
        <HiddenFields next={returnTo} />
        <Button type="submit" size="sm">
          Keep my password
        </Button>
      </form>
    </Callout>
  )
}
