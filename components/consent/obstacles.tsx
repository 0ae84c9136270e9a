import type { ReactNode } from 'react'
import { ActionButton } from '@/components/forms/action-button'
import { resendVerificationAction } from '@/components/identity/account-actions'
import { AskPublisher } from '@/components/identity/ask-publisher'
import { Button } from '@/components/ui/button'
import { Callout } from '@/components/ui/callout'
import { requestContext } from '@/lib/identity/request-context'
import { signOutAction } from '@/lib/identity/session-actions'
import type { ConsentView } from '@/lib/protocols/oauth/server/consent'

interface NoticeProps {
  view: ConsentView
  /** The page that this is on. */
  path: string
}

/** Ends the sign-in, and comes back to `path` after the next one. */
export function SignOutForm({ path, children }: { path: string; children: ReactNode }): ReactNode {
  return (
    <form action={signOutAction}>
      <input type="hidden" name="next" value={path} />
      {children}
    </form>
  )
}

export async function ObstacleNotice({ view: { obstacle, hint, email }, path }: NoticeProps): Promise<ReactNode> {
  if (obstacle === null) return null
  if (obstacle === 'unverified_address') {
    const { mailer } = await requestContext()
    const resend = mailer && (
      <ActionButton action={resendVerificationAction} size="sm">
        Send a new link
      </ActionButton>
    )
    return (
      <Callout tone="warning" title="Confirm your e-mail address first" action={resend}>
        This agent links only to the owner of {email}.{' '}
        {mailer ? (
          'Open the link mailed to it'
        ) : (
          <>
            Ask <AskPublisher /> to confirm it
          </>
        )}
        , then <CheckAgain path={path} />.
      </Callout>
    )
  }
  const isOther = obstacle === 'other_account'
  const action = (
    <SignOutForm path={path}>
      <Button type="submit" size="sm">
        {isOther ? 'Switch account' : 'Sign in again'}
      </Button>
    </SignOutForm>
  )
  return (
    <Callout tone="warning" title={isOther ? 'This agent asks for another account' : 'Sign in again'} action={action}>
      {isOther
        ? `You are signed in as ${email}${hint ? `, and it asks for ${hint}` : ''}.`
        : 'This agent asks for a fresh sign-in.'}
    </Callout>
  )
}

export function CapNotice({ view: { reachedCap, customers }, path }: NoticeProps): ReactNode {
  if (reachedCap === null || (customers.length > 0 && customers.every(({ isLinked }) => isLinked))) return null
  return (
    <Callout
      tone="warning"
      title={`An account can have ${reachedCap === 1 ? 'one agent' : `${reachedCap} agents`} linked`}
    >
      To make room, unlink one under{' '}
      <a className="link" href="/dashboard/agents" target="_blank" rel="noopener">
        Connected agents (opens in a new tab)
      </a>
      , then <CheckAgain path={path} />.
    </Callout>
  )
}

/** By the error's code, as the form's answer gives it in `?refused=`. */
const REFUSALS = new Map([
  ['unauthenticated', 'The sign-in changed after that page was shown, so nothing was linked. Check the account below.'],
  ['rate_limited', 'You have linked agents too often. Try again in an hour.'],
])

export function RefusalNotice({ code }: { code: string | undefined }): ReactNode {
  if (code === undefined) return null
  return (
    <div role="alert">
      <Callout tone="danger">{REFUSALS.get(code) ?? 'Nothing was linked. Check this page, and answer again.'}</Callout>
    </div>
  )
}

function CheckAgain({ path }: { path: string }): ReactNode {
  return (
    <a className="link" href={path}>
      reload this page
    </a>
  )
}
