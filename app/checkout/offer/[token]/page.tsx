import type { Metadata } from 'next'
import { redirect } from 'next/navigation'
import type { ReactNode } from 'react'
import { AgentName } from '@/components/checkout/agent-name'
import { priceText } from '@/components/licensing/plan-summary'
import { CardShell } from '@/components/shell/card-shell'
import { ButtonLink } from '@/components/ui/button'
import { Callout } from '@/components/ui/callout'
import { Time } from '@/components/ui/time'
import { type OfferPage, readOfferPage } from '@/lib/billing/purchases/offers'
import { purchasePath } from '@/lib/billing/purchases/schemas'
import { offerPath } from '@/lib/billing/purchases/sealed-offer'
import { withNext } from '@/lib/identity/next-path'
import { requestContext } from '@/lib/identity/request-context'
import { SignInButton } from '../../[id]/ways-on'
import { takeOfferAction } from '../../actions'
import { TakeUpForm } from '../../take-up-form'

export const metadata: Metadata = { title: 'Checkout', robots: { index: false } }

const CLOSED = {
  unknown: ['This link is not whole', 'Part of it may have been lost on the way. Ask your agent for a new one.'],
  expired: ['This checkout is no longer open', 'A checkout lasts an hour. Ask your agent for a new one.'],
  off_sale: ['This plan is no longer on offer', 'Ask your agent to find another.'],
} as const

export default async function OfferedPage({ params }: { params: Promise<{ token: string }> }): Promise<ReactNode> {
  const [context, { token }] = [await requestContext(), await params]
  const page = await readOfferPage(context, token)
  if (page.kind === 'taken') redirect(purchasePath(page.purchaseId))
  if (page.kind === 'open') {
    return <Offer page={page} token={token} email={context.caller.kind === 'user' ? context.caller.email : null} />
  }
  const [title, advice] = CLOSED[page.kind]
  return (
    <CardShell title="Checkout">
      <Callout tone="warning" title={title}>
        {advice} Nothing was charged.
      </Callout>
      <ButtonLink href="/">See the plans</ButtonLink>
    </CardShell>
  )
}

interface OfferProps {
  page: Extract<OfferPage, { kind: 'open' }>
  token: string
  /** Of whoever is signed in. */
  email: string | null
}

function Offer({ page: { plan, agent, isForOne, customers, expiresAt }, token, email }: OfferProps): ReactNode {
  const next = offerPath(token)
  return (
    <CardShell
      title={plan.name}
      description={
        <>
          <AgentName agent={agent} /> was offered this plan.
        </>
      }
    >
      <div className="flex flex-col gap-1.5">
        <p className="font-medium">{priceText(plan.price)}</p>
        {plan.description && <p className="whitespace-pre-line">{plan.description}</p>}
        <p className="text-muted">You see the terms and the total next. Nothing is ordered until you accept them.</p>
      </div>
      {email && customers && (
        <TakeUpForm action={takeOfferAction.bind(null, token)} customers={customers} email={email} />
      )}
      {email && !customers && (
        <Callout tone="warning" title="It is for another account">
          You are signed in as {email}, and the agent acts for someone else.
        </Callout>
      )}
      {!email && isForOne && <p>Sign in to the account that the agent acts for. You come straight back here.</p>}
      <div className="grid gap-2">
        <SignInButton next={next} variant={customers ? 'secondary' : 'primary'} />
        {!email && !isForOne && <ButtonLink href={withNext('/sign-up', next)}>Create an account</ButtonLink>}
      </div>
      <p className="text-xs text-muted">
        This checkout is open until <Time value={expiresAt} />.
      </p>
    </CardShell>
  )
}
