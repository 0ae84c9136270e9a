import type { ReactNode } from 'react'
import { Callout } from '@/components/ui/callout'
import { Card } from '@/components/ui/card'
import { Code, CodeBlock, CopyField } from '@/components/ui/code'
import { Time } from '@/components/ui/time'
import type { StripeStatusView } from '@/lib/billing/stripe/status'

export function WebhookCard({ webhook, isSet }: { webhook: StripeStatusView['webhook']; isSet: boolean }): ReactNode {
  const { url, events, received_at, rejected_at } = webhook
  const isRejecting = isSet && rejected_at !== null && rejected_at > (received_at ?? '')
  return (
    <Card title="Webhook" description="Stripe tells Wayleave here that something has been paid.">
      {isRejecting && (
        <Callout tone="warning" title="The latest delivery had a bad signature">
          It came on <Time value={rejected_at} />. If Stripe sent it, check <Code>STRIPE_WEBHOOK_SECRET</Code> and this
          server’s clock.
        </Callout>
      )}
      <div className="flex flex-col gap-1.5">
        <h3 className="font-sans text-sm font-medium">Endpoint URL</h3>
        <CopyField value={url} label="webhook URL" />
        {!url.startsWith('https:') && (
          <p className="text-xs text-muted">
            Stripe needs a public HTTPS address: set <Code>PORTAL_URL</Code>. For a trial on this machine, use{' '}
            <Code>stripe listen --forward-to</Code> with this URL.
          </p>
        )}
      </div>
      <div className="flex flex-col gap-1.5">
        <h3 className="font-sans text-sm font-medium">Events to enable</h3>
        <CodeBlock code={events.join('\n')} label="events to enable" />
      </div>
    </Card>
  )
}
