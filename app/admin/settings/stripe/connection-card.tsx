import type { ReactNode } from 'react'
import { ActionButton } from '@/components/forms/action-button'
import { Badge } from '@/components/ui/badge'
import { Callout } from '@/components/ui/callout'
import { Card } from '@/components/ui/card'
import { Code, CodeBlock, CopyText } from '@/components/ui/code'
import { Description, DescriptionList } from '@/components/ui/description-list'
import { formatCount } from '@/components/ui/format'
import { Subline } from '@/components/ui/table'
import { Time } from '@/components/ui/time'
import type { StripeStatusView } from '@/lib/billing/stripe/status'
import { reconcileAction } from './actions'

export function ConnectionCard({ stripe, canEdit }: { stripe: StripeStatusView; canEdit: boolean }): ReactNode {
  const { failure, mode, account_id, charges_enabled, reconciliation } = stripe
  return (
    <Card
      title="Connection"
      description="Wayleave writes each invoice, and Stripe collects it."
      actions={
        canEdit && (
          <ActionButton action={reconcileAction} size="sm">
            Reconcile now
          </ActionButton>
        )
      }
    >
      {failure && (
        <Callout tone="danger" title="No card can be charged">
          <p className="wrap-anywhere">{failure}</p>
          <p>
            If this lasts, check <Code>STRIPE_SECRET_KEY</Code>. Charges wait, and are tried again.
          </p>
        </Callout>
      )}
      {mode === 'live' && charges_enabled === false && (
        <Callout tone="warning" title="This account cannot take payments yet">
          Finish activating it in Stripe’s dashboard.
        </Callout>
      )}
      <DescriptionList>
        <Description term="Status">
          {failure ? <Badge tone="danger">Failing</Badge> : <Badge tone="success">Connected</Badge>}
        </Description>
        <Description term="Mode">
          {mode === 'live' ? (
            'Live'
          ) : (
            <>
              <Badge tone="warning">Test</Badge>
              <Subline>No money moves, but a test card pays invoices and starts licenses here.</Subline>
            </>
          )}
        </Description>
        {account_id && (
          <Description term="Account">
            <CopyText value={account_id} label="id of the Stripe account" />
          </Description>
        )}
        <Description term="API version">{stripe.api_version}</Description>
        <Description term="Last reconciled">
          <Time value={reconciliation?.at ?? null} fallback="Not yet" />
          <Subline>{describeReconciliation(reconciliation)}</Subline>
        </Description>
      </DescriptionList>
      {reconciliation?.failure && !failure && (
        <Callout tone="warning" title="The last reconciliation did not finish">
          <p className="wrap-anywhere">{reconciliation.failure}</p>
        </Callout>
      )}
    </Card>
  )
}

function describeReconciliation(last: StripeStatusView['reconciliation']): string {
  if (!last) return 'Each hour, refunds, disputes and cards are compared with Stripe’s.'
  if (last.found > 0) return `It found ${formatCount(last.found, 'change')} that no webhook had brought.`
  return last.failure ? 'It did not finish.' : 'Nothing had been missed. It runs every hour.'
}

export function SetupCard(): ReactNode {
  return (
    <Card
      title="Connection"
      description="Invoices are paid by bank transfer. Connect Stripe to take cards."
      actions={<Badge>Not connected</Badge>}
    >
      <ol className="flex list-decimal flex-col gap-2 pl-5">
        <li>In Stripe’s dashboard, add a webhook endpoint with the URL and the events on this page.</li>
        <li>Copy that endpoint’s signing secret, and your secret API key.</li>
        <li>
          Set both in the environment or <Code>.env</Code>, and restart.
        </li>
      </ol>
      <CodeBlock code={'STRIPE_SECRET_KEY=sk_…\nSTRIPE_WEBHOOK_SECRET=whsec_…'} label="settings for Stripe" />
      <p className="text-muted">
        Every customer then pays by card, except those that you keep on bank transfer in their billing details. Try a
        test key on a separate install first: a test payment counts as paid.
      </p>
    </Card>
  )
}
