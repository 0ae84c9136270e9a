import type { ReactNode } from 'react'
import { Form, SubmitButton } from '@/components/forms/form'
import { CardShell } from '@/components/shell/card-shell'
import { ButtonLink } from '@/components/ui/button'
import { Callout } from '@/components/ui/callout'
import { withQuery } from '@/components/ui/query'
import type { Doorstep } from '@/lib/billing/purchases/page'
import { purchasePath } from '@/lib/billing/purchases/schemas'
import { withNext } from '@/lib/identity/next-path'
import { requestContext } from '@/lib/identity/request-context'
import { claimAction, redeemPassAction } from '../actions'
import { TakeUpForm } from '../take-up-form'
import { Opener } from './opener'
import { Expired } from './outcome'
import { ExitButton, SignInButton } from './ways-on'

interface DoorProps {
  page: Doorstep
  /** Of whoever is signed in. */
  email: string | null
}

export async function DoorstepCard({ page, token }: { page: Doorstep; token: string }): Promise<ReactNode> {
  const { caller } = await requestContext()
  const email = caller.kind === 'user' ? caller.email : null
  return (
    <CardShell title={page.planName} description={<Opener agent={page.agent} platform={page.platform} />}>
      {page.claim ? <Unclaimed page={page} email={email} /> : <Closed page={page} email={email} token={token} />}
      <ExitButton page={page} variant="ghost" />
    </CardShell>
  )
}

function Closed({ page: { id, pass, account }, email, token }: DoorProps & { token: string }): ReactNode {
  return (
    <>
      {email && (
        <Callout tone="warning" title="It is for another account">
          You are signed in as {email}. Paying here would buy nothing for you.
        </Callout>
      )}
      {pass === 'fresh' && (
        <Form action={redeemPassAction.bind(null, id, token)}>
          <p>
            It is for the account of <span className="font-medium">{account}</span>. If that is not you, close this
            page.
          </p>
          <p className="text-muted">
            You see the price and the terms next. This link works once, and opens this checkout alone.
          </p>
          <SubmitButton>Review the order</SubmitButton>
        </Form>
      )}
      {pass === 'spent' && (
        <Callout tone="warning" title="This link no longer works">
          It works once, for ten minutes, and only while the agent is linked. Sign in to go on with the checkout, or ask
          your agent for a new one.
        </Callout>
      )}
      {pass === 'none' && !email && <p>Sign in to see it. You come straight back here.</p>}
      <SignInButton next={purchasePath(id)} variant={pass === 'fresh' ? 'secondary' : 'primary'} />
    </>
  )
}

function Unclaimed({ page: { id, claim, platform }, email }: DoorProps): ReactNode {
  if (!claim?.isOpen) return <Expired />
  const next = purchasePath(id)
  if (platform && !email) return <Newcomer next={next} />
  return (
    <>
      <p>{!platform && 'You can take this plan without linking the agent. '}You see the price and the terms next.</p>
      {email && <TakeUpForm action={claimAction.bind(null, id)} customers={claim.customers} email={email} />}
      {email && claim.customers.length === 0 && (
        <ButtonLink href={withNext('/sign-up/lab', next)}>It is for a lab or company</ButtonLink>
      )}
      <SignInButton next={next} variant={email ? 'secondary' : 'primary'} />
    </>
  )
}

function Newcomer({ next }: { next: string }): ReactNode {
  return (
    <>
      <p>
        Go on only if you asked an agent for this plan. A license belongs to an account: you come straight back here,
        and see the price and the terms next.
      </p>
      <div className="grid gap-2">
        <ButtonLink variant="primary" href={withQuery('/sign-up', { as: 'reader', next })}>
          Sign up for yourself
        </ButtonLink>
        <ButtonLink href={withQuery('/sign-up', { as: 'lab', next })}>Sign up for a lab or company</ButtonLink>
        <SignInButton next={next} variant="secondary" />
      </div>
    </>
  )
}
