import type { ReactNode } from 'react'
import { LeaveFor } from '@/components/checkout/leave-for'
import { ButtonLink } from '@/components/ui/button'
import { Callout } from '@/components/ui/callout'
import type { PurchasePage } from '@/lib/billing/purchases/page'
import { orderConfirmationOf } from '@/lib/commerce/orders/ids'
import { Buttons, ExitButton } from './ways-on'

interface OutcomeProps {
  page: PurchasePage
  status: 'complete' | 'cancelled' | 'expired'
}

export function Outcome({ page, status }: OutcomeProps): ReactNode {
  const { license, exit } = page
  const needsCredit = status === 'complete' && license?.needsCredit
  const hasNews = needsCredit || Boolean(license?.declineReason) || status === 'expired'
  return (
    <>
      <div aria-live="polite">
        {status === 'complete' && (
          <Callout tone="success" title="Your license has started">
            {needsCredit && 'Its usage is paid from credit, so buy some next. '}
            {page.platform && 'Your agent can see that the order is complete.'}
            {!exit &&
              !page.platform &&
              page.signer?.isBound !== false &&
              'You can close this page, and go back to your agent.'}
            {page.needsLink &&
              !page.signer &&
              ' If it is not linked to your account yet, tell it to link. One that uses API keys needs a key of this license.'}
          </Callout>
        )}
        {status === 'cancelled' && (
          <Callout title={license?.declineReason ? 'The publisher declined the order' : 'This checkout was cancelled'}>
            {license?.declineReason && <p className="whitespace-pre-line">{license.declineReason}</p>}
            You owe nothing for it.
          </Callout>
        )}
        {status === 'expired' && <Expired />}
      </div>
      <Buttons>
        <ExitButton page={page} variant="primary" />
        {status === 'complete' && license && (
          <ButtonLink href={`/dashboard/licenses/${license.id}`}>
            {needsCredit ? 'Buy credit' : 'See the license'}
          </ButtonLink>
        )}
        {status === 'complete' && license && page.platform && (
          <ButtonLink href={orderConfirmationOf('', page).permalink_url}>See the order</ButtonLink>
        )}
        {status !== 'complete' && <ButtonLink href="/">See the plans</ButtonLink>}
      </Buttons>
      {exit?.isRide && !hasNews && <LeaveFor url={exit.url} />}
    </>
  )
}

export function Expired(): ReactNode {
  return (
    <Callout tone="warning" title="This checkout is no longer open">
      A checkout lasts an hour. Nothing was charged. Ask your agent for a new one.
    </Callout>
  )
}
