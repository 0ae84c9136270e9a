import type { ReactNode } from 'react'
import { Form } from '@/components/forms/form'
import { Badge } from '@/components/ui/badge'
import { Callout } from '@/components/ui/callout'
import { Card } from '@/components/ui/card'
import { Code, CodeBlock, CopyText } from '@/components/ui/code'
import { Description, DescriptionList } from '@/components/ui/description-list'
import { Subline } from '@/components/ui/table'
import type { AirPayAccountView } from '@/lib/billing/airpay/status'
import { AIRPAY_CURRENCIES, INDONESIAN_APIS } from '@/lib/billing/providers/airpay/markets'
import { trialAction } from './actions'

const SETTINGS = `AIRPAY_CLIENT_ID=…
AIRPAY_SECRET_KEY=…
AIRPAY_MERCHANT_ID=…
AIRPAY_STORE_ID=…
AIRPAY_CURRENCY=IDR
AIRPAY_API_URL=${INDONESIAN_APIS.sandbox}`

interface ConnectionCardProps {
  account: AirPayAccountView
  failure: string | null
  canEdit: boolean
}

export function ConnectionCard({ account, failure, canEdit }: ConnectionCardProps): ReactNode {
  return (
    <Card
      title="Connection"
      description={`Wayleave writes each invoice, and AirPay’s page collects those in ${account.currency}.`}
    >
      {failure && (
        <Callout tone="danger" title="AirPay did not answer as it should">
          <p className="wrap-anywhere">{failure}</p>
          <p>
            If this lasts, check <Code>AIRPAY_CLIENT_ID</Code>, <Code>AIRPAY_SECRET_KEY</Code> and{' '}
            <Code>AIRPAY_API_URL</Code>. Open pages wait, and are read again.
          </p>
        </Callout>
      )}
      <DescriptionList>
        <Description term="Status">
          {failure ? <Badge tone="danger">Failing</Badge> : <Badge tone="success">Connected</Badge>}
        </Description>
        <Description term="API">
          <CopyText value={account.api_url} label="address of AirPay’s API" />
          {account.mode === 'sandbox' && (
            <Subline>
              <Badge tone="warning">Sandbox</Badge> No money moves, but a payment there starts licenses here.
            </Subline>
          )}
        </Description>
        <Description term="Client">
          <CopyText value={account.client_id} label="client id" />
        </Description>
        <Description term="Merchant">
          <CopyText value={account.merchant_id} label="merchant id" />
        </Description>
        <Description term="Store">
          <CopyText value={account.store_id} label="store id" />
        </Description>
        <Description term="Language">{account.locale ?? 'AirPay’s choice'}</Description>
      </DescriptionList>
      {canEdit && (
        <Form action={trialAction} submit="Run a trial" submitVariant="secondary">
          <p className="text-muted">
            A trial opens a page that nobody is shown, and cancels it. It checks the merchant, the store and the
            methods, and moves no money.
          </p>
        </Form>
      )}
    </Card>
  )
}

export function SetupCard(): ReactNode {
  return (
    <Card
      title="Connection"
      description="Connect AirPay to take ShopeePay wallet, SPayLater and local methods in Southeast Asia."
      actions={<Badge>Not connected</Badge>}
    >
      <ol className="flex list-decimal flex-col gap-2 pl-5">
        <li>Ask AirPay for a client id, a secret key, your merchant and store ids, and the address of its API.</li>
        <li>Give AirPay the callback URL on this page.</li>
        <li>
          Set these in the environment or <Code>.env</Code>, restart, and run a trial here.
        </li>
      </ol>
      <CodeBlock code={SETTINGS} label="settings for AirPay" />
      <p className="text-muted">
        An account takes one currency: {AIRPAY_CURRENCIES.join(', ')}. The address above is Indonesia’s sandbox. Try a
        sandbox on a separate install first: a payment there counts as paid.
      </p>
    </Card>
  )
}
