import type { ReactNode } from 'react'
import { ActionButton } from '@/components/forms/action-button'
import { Callout } from '@/components/ui/callout'
import { requestContext } from '@/lib/identity/request-context'
import { resendVerificationAction } from './account-actions'
import { AskPublisher } from './ask-publisher'

/** Nothing, once the address is verified. */
export async function VerifyEmailNotice(): Promise<ReactNode> {
  const { caller, mailer } = await requestContext()
  if (caller.kind !== 'user' || caller.isEmailVerified) return null
  if (!mailer) {
    return (
      <Callout>
        Your address is not confirmed, so every request for a license waits for approval. To have it confirmed, ask{' '}
        <AskPublisher />.
      </Callout>
    )
  }
  return (
    <Callout
      tone="warning"
      title="Confirm your e-mail address"
      action={
        <ActionButton action={resendVerificationAction} size="sm">
          Send a new link
        </ActionButton>
      }
    >
      Open the link mailed to {caller.email}. Until then you cannot invite teammates, and every request for a license
      waits for approval.
    </Callout>
  )
}
