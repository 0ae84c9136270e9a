import type { ReactNode } from 'react'
import { ConfirmDialog, FormDialog } from '@/components/forms/form-dialog'
import { Badge } from '@/components/ui/badge'
import { Subline } from '@/components/ui/table'
import type { UserView } from '@/lib/identity/users'
import type { Caller } from '@/lib/platform/caller'
import { createResetLinkAction, markVerifiedAction } from './team-actions'
import { resetTwoStepAction } from './two-step-actions'

export function isSelf(caller: Caller, person: UserView): boolean {
  return caller.kind === 'user' && caller.id === person.id
}

export function PersonName({ person, caller }: { person: UserView; caller: Caller }): ReactNode {
  return (
    <>
      <span className="font-medium">{person.name}</span> {isSelf(caller, person) && <Badge>You</Badge>}{' '}
      {!person.email_verified && <Badge tone="warning">Not verified</Badge>}
      <Subline>{person.email}</Subline>
    </>
  )
}

export function TwoStepBadge({ person }: { person: UserView }): ReactNode {
  return person.two_step ? <Badge tone="success">On</Badge> : <Badge>Off</Badge>
}

/** What an admin can do for someone who cannot get in. */
export function Assistance({ person: { id, name, email, email_verified, two_step } }: { person: UserView }): ReactNode {
  return (
    <>
      {!email_verified && (
        <FormDialog
          trigger="Mark verified"
          triggerLabel={`Mark verified: ${name}`}
          size="sm"
          title={`Mark ${email} as verified?`}
          description="Do this only if you know that the address’s owner made this account. Free plans with automatic approval then start without you."
          action={markVerifiedAction.bind(null, id)}
          submit="Mark verified"
        />
      )}
      <FormDialog
        trigger="Reset link"
        triggerLabel={`Reset link for ${name}`}
        size="sm"
        title={`Make a reset link for ${name}?`}
        description={`Whoever opens it sets the password of ${email} and is signed in, so check who is asking. The audit log records that you made it.`}
        action={createResetLinkAction.bind(null, id)}
        submit="Make link"
      />
      {two_step && (
        <ConfirmDialog
          trigger="Reset two-step"
          triggerLabel={`Reset two-step of ${name}`}
          size="sm"
          title={`Reset two-step sign-in for ${name}?`}
          description="For someone who has lost both the app and the recovery codes. Check who is asking."
          consequences={[
            `The password or the mailbox of ${email} alone opens the account, until it is set up again.`,
            'Their app and recovery codes stop working, and their browsers are signed out.',
            'They are told by mail, and the audit log records that you did it.',
          ]}
          action={resetTwoStepAction.bind(null, id)}
          submit="Reset two-step"
        />
      )}
    </>
  )
}
