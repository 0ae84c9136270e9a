import type { ReactNode } from 'react'
import type { LicenseMoneyProps } from '@/components/licensing/license-money-props'
import { ButtonLink } from '@/components/ui/button'
import { Callout } from '@/components/ui/callout'
import { formatTime } from '@/components/ui/format'
import { StartOutlook } from '../start-outlook'

/** What only the publisher is told of a license. */
export function Standing({ context, license, charges }: LicenseMoneyProps): ReactNode {
  const { id, awaiting, status, status_reason, unpaid_from } = license
  return (
    <>
      {charges.billing_error && (
        <Callout tone="danger" title="The last attempt to bill this license failed">
          <p className="wrap-anywhere">{charges.billing_error}</p>
          <p>It is tried again by itself, and other licenses are billed as usual.</p>
        </Callout>
      )}
      {status !== 'ended' && unpaid_from && Date.parse(unpaid_from) <= context.now() && (
        <Callout
          tone="danger"
          title="Its requests are refused until an overdue invoice is paid"
          action={
            <ButtonLink size="sm" href={`/admin/invoices?status=open&license_id=${id}`}>
              Open invoices
            </ButtonLink>
          }
        >
          Its keys have had 402 since {formatTime(unpaid_from)}.
        </Callout>
      )}
      {awaiting && (
        <Callout
          tone="warning"
          title={awaiting === 'approval' ? 'If you approve' : 'Approved, and waiting for the lab'}
        >
          <StartOutlook context={context} license={license} />
        </Callout>
      )}
      {status_reason && (
        <Callout tone="warning" title="The reason given">
          <p className="whitespace-pre-wrap">{status_reason}</p>
        </Callout>
      )}
    </>
  )
}
