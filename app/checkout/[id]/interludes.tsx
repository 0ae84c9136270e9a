import type { ReactNode } from 'react'
import { AwaitingConfirmation } from '@/components/billing/confirmation'
import { ActionButton } from '@/components/forms/action-button'
import { resendVerificationAction } from '@/components/identity/account-actions'
import { AskPublisher } from '@/components/identity/ask-publisher'
import { AutoRefresh } from '@/components/ui/auto-refresh'
import { Callout } from '@/components/ui/callout'
import type { PurchasePage } from '@/lib/billing/purchases/page'
import { purchasePath } from '@/lib/billing/purchases/schemas'
import { requestContext } from '@/lib/identity/request-context'
import type { LicenseStatus } from '@/lib/licensing/license-schemas'
import { joinAction } from '../actions'
import { PlatformNotice } from './opener'
import { Buttons, CancelButton, ExitButton, SignInButton } from './ways-on'

interface Props {
  page: PurchasePage
}

export function Held({ page, licenseStatus }: Props & { licenseStatus: LicenseStatus }): ReactNode {
  const join = joinAction.bind(null, page.id, page.revision)
  if (licenseStatus === 'suspended') {
    return (
      <>
        <Callout tone="warning" title="Your license on this plan is suspended">
          A checkout cannot replace it. Ask <AskPublisher /> about it.
        </Callout>
        <CancelButton page={page} />
      </>
    )
  }
  const isAsked = licenseStatus === 'pending'
  return (
    <>
      <Callout title={isAsked ? 'You have asked for this plan already' : 'You have this plan already'}>
        {isAsked ? 'You can go on with that request. No second one is made.' : 'There is nothing more to pay.'}
      </Callout>
      <Buttons>
        {isAsked && page.visitor === 'guest' ? (
          <SignInButton next={purchasePath(page.id)} />
        ) : (
          <ActionButton variant="primary" action={join}>
            Continue
          </ActionButton>
        )}
        {(isAsked || page.platform) && <CancelButton page={page} />}
      </Buttons>
      <PlatformNotice platform={page.platform} />
    </>
  )
}

export function OffSale({ page }: Props): ReactNode {
  return (
    <>
      <Callout tone="warning" title="This plan is no longer on offer">
        Nothing was charged. Ask your agent to find another.
      </Callout>
      <CancelButton page={page} />
    </>
  )
}

export async function Waiting({ page, mayVerifyInstead }: Props & { mayVerifyInstead: boolean }): Promise<ReactNode> {
  const { mailer } = await requestContext()
  const resend = page.visitor === 'member' && (
    <ActionButton action={resendVerificationAction} size="sm">
      Send a new link
    </ActionButton>
  )
  return (
    <>
      {mayVerifyInstead && mailer ? (
        <Callout title="Confirm your e-mail address" action={resend}>
          Open the link that was mailed to you in another tab of the browser that you signed up in, and this page goes
          on by itself. Otherwise the order waits for the publisher. Nothing is charged before that.
        </Callout>
      ) : (
        <Callout title="Your order waits for the publisher’s approval">
          Nothing is charged before that. You need not stay: the answer also shows in your account.
        </Callout>
      )}
      <Buttons>
        <ExitButton page={page} variant={mayVerifyInstead && mailer ? 'secondary' : 'primary'} />
        <CancelButton page={page} />
        <AutoRefresh everySeconds={3} />
      </Buttons>
    </>
  )
}

/** For a guest who can no longer act. A payment that was made still counts. */
export function ShutOut({ page, isBackFromPaying }: Props & { isBackFromPaying: boolean }): ReactNode {
  const title = page.visitor === 'unlinked' ? 'The agent has been unlinked' : 'Sign in to go on'
  return (
    <>
      {isBackFromPaying && page.status === 'awaiting_payment' ? (
        <AwaitingConfirmation />
      ) : (
        <Callout tone="warning" title={title}>
          The agent’s link no longer opens this checkout. Nothing is lost: sign in, and you go on where you left off.
        </Callout>
      )}
      <SignInButton next={purchasePath(page.id)} />
    </>
  )
}
