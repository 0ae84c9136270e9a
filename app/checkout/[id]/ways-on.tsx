import type { ReactNode } from 'react'
import { ActionButton } from '@/components/forms/action-button'
import { ConfirmDialog } from '@/components/forms/form-dialog'
import { Button, ButtonLink, type ButtonLook, buttonClasses } from '@/components/ui/button'
import { Callout } from '@/components/ui/callout'
import { SIGN_IN_REASONS, type SignInReason } from '@/lib/billing/payments/guests'
import type { PurchasePage } from '@/lib/billing/purchases/page'
import { purchasePath } from '@/lib/billing/purchases/schemas'
import { withNext } from '@/lib/identity/next-path'
import { requestContext } from '@/lib/identity/request-context'
import { signOutAction } from '@/lib/identity/session-actions'
import { leaveAction } from '../actions'

export function Buttons({ children }: { children: ReactNode }): ReactNode {
  return <div className="flex flex-wrap items-center gap-2 empty:hidden">{children}</div>
}

/** Leads to the sign-in page and back, also for someone who is signed in to another account. */
export async function SignInButton({ next, variant = 'primary' }: { next: string } & ButtonLook): Promise<ReactNode> {
  if ((await requestContext()).caller.kind !== 'user') {
    return (
      <ButtonLink variant={variant} href={withNext('/sign-in', next)}>
        Sign in
      </ButtonLink>
    )
  }
  return (
    <form action={signOutAction} className="grid">
      <input type="hidden" name="next" value={next} />
      <Button type="submit" variant={variant}>
        Switch account
      </Button>
    </form>
  )
}

export function SignInNeeded({ page, reason }: { page: PurchasePage; reason: SignInReason }): ReactNode {
  return (
    <>
      <Callout tone="warning" title="Sign in to go on">
        {SIGN_IN_REASONS[reason]} Your agent’s link is not enough for that. You come straight back here.
      </Callout>
      <Buttons>
        <SignInButton next={purchasePath(page.id)} />
        <CancelButton page={page} />
      </Buttons>
    </>
  )
}

export function CancelButton({ page: { id, status } }: { page: PurchasePage }): ReactNode {
  const action = leaveAction.bind(null, id)
  if (status === 'open') return <ActionButton action={action}>Cancel checkout</ActionButton>
  return (
    <ConfirmDialog
      trigger="Cancel checkout"
      title="Cancel this checkout?"
      consequences={['A request for a license that was made here is withdrawn.', 'You owe nothing for it.']}
      action={action}
      submit="Cancel checkout"
    />
  )
}

/** A plain link, since it leaves the portal's pages. */
export function ExitButton({
  page: { exit, agent },
  variant,
}: { page: Pick<PurchasePage, 'exit' | 'agent'> } & ButtonLook): ReactNode {
  if (!exit) return null
  return (
    <a className={`${buttonClasses(variant)} max-w-full`} href={exit.url}>
      <span className="truncate">Return to {agent.name}</span>
    </a>
  )
}
