import type { Metadata } from 'next'
import type { ReactNode } from 'react'
import { Form, SubmitButton } from '@/components/forms/form'
import { HiddenFields, NameField, NewPasswordField } from '@/components/identity/entry-fields'
import { CardShell } from '@/components/shell/card-shell'
import { Button, ButtonLink } from '@/components/ui/button'
import { Callout } from '@/components/ui/callout'
import { readQuery, type SearchParams, withQuery } from '@/components/ui/query'
import { readInvitation } from '@/lib/identity/invitation-acceptance'
import { withNext } from '@/lib/identity/next-path'
import { requestContext } from '@/lib/identity/request-context'
import { signOutAction } from '@/lib/identity/session-actions'
import { acceptInvitationAction, joinAsNewcomerAction } from '../actions'
import { DeadLink } from '../dead-link'
import { OidcButton, OtherWays } from '../oidc-button'

export const metadata: Metadata = { title: 'Invitation' }

export default async function InvitationPage({ searchParams }: { searchParams: SearchParams }): Promise<ReactNode> {
  const { token = '' } = await readQuery(searchParams)
  const context = await requestContext()
  const { caller, config } = context
  const invitation = await readInvitation(context, token)
  if (!invitation)
    return <DeadLink advice="If you have not joined yet, ask for a new invitation." href="/sign-in" label="Sign in" />

  const { email, role, invited_by, customer_name, has_account } = invitation
  const here = withQuery('/invitation', { token })
  const shell = {
    title: `Join ${customer_name ?? 'the staff'}`,
    description: `${invited_by} has invited ${email}, with the ${role} role.`,
  }

  if (!has_account) {
    return (
      <CardShell {...shell}>
        <Form action={joinAsNewcomerAction}>
          <HiddenFields token={token} />
          <NameField />
          <NewPasswordField email={email} />
          <SubmitButton>Accept invitation</SubmitButton>
        </Form>
        {config.oidc && (
          <OtherWays>
            <OidcButton provider={config.oidc.name} next={here} />
          </OtherWays>
        )}
      </CardShell>
    )
  }
  if (caller.kind !== 'user') {
    return (
      <CardShell {...shell}>
        <p>This address has an account. If you did not make it, reset its password and open this link again.</p>
        <ButtonLink href={withNext('/sign-in', here)} variant="primary">
          Sign in to accept
        </ButtonLink>
      </CardShell>
    )
  }
  return (
    <CardShell {...shell}>
      {caller.email === email ? (
        <Form action={acceptInvitationAction}>
          <HiddenFields token={token} />
          <SubmitButton>Accept invitation</SubmitButton>
        </Form>
      ) : (
        <form action={signOutAction} className="flex flex-col gap-5">
          <HiddenFields next={here} />
          <Callout tone="warning">You are signed in as {caller.email}.</Callout>
          <Button type="submit" variant="primary">
            Switch account
          </Button>
        </form>
      )}
    </CardShell>
  )
}
