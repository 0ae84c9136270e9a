import type { ReactNode } from 'react'
import { Callout } from '@/components/ui/callout'
import { Card } from '@/components/ui/card'
import { Code, CopyField } from '@/components/ui/code'
import { Description, DescriptionList } from '@/components/ui/description-list'
import { Time } from '@/components/ui/time'
import type { AirPayStatusView } from '@/lib/billing/airpay/status'

export function CallbackCard({
  callback,
  isSet,
}: {
  callback: AirPayStatusView['callback']
  isSet: boolean
}): ReactNode {
  const { url, signed_at, unsigned_at } = callback
  return (
    <Card
      title="Callback"
      description="It prompts Wayleave to ask AirPay about a payment. Without it, one is noticed within five minutes."
    >
      {isSet && unsigned_at !== null && unsigned_at > (signed_at ?? '') && (
        <Callout tone="warning" title="The latest callback had no good signature">
          It came on <Time value={unsigned_at} />. No harm is done, since only AirPay’s answer to our own query counts.
        </Callout>
      )}
      <div className="flex flex-col gap-1.5">
        <CopyField value={url} label="callback URL" />
        {!url.startsWith('https:') && (
          <p className="text-xs text-muted">
            AirPay must be able to reach this. Set <Code>PORTAL_URL</Code> to a public HTTPS address.
          </p>
        )}
      </div>
      {isSet && (
        <DescriptionList>
          <Description term="Last signed callback">
            <Time value={signed_at} fallback="None yet" />
          </Description>
        </DescriptionList>
      )}
    </Card>
  )
}
