import type { ReactNode } from 'react'
import { HowToPay } from '@/app/dashboard/invoices/[id]/how-to-pay'
import { BillTable } from '@/components/billing/bill-table'
import { AwaitingConfirmation } from '@/components/billing/confirmation'
import { payLabel, paymentText } from '@/components/checkout/words'
import { ActionButton } from '@/components/forms/action-button'
import { AutoRefresh } from '@/components/ui/auto-refresh'
import { ButtonLink } from '@/components/ui/button'
import { Callout } from '@/components/ui/callout'
import type { PurchasePage } from '@/lib/billing/purchases/page'
import type { PayStep } from '@/lib/billing/purchases/steps'
import { payAction } from '../actions'
import { Buttons, CancelButton, ExitButton, SignInNeeded } from './ways-on'

interface PayProps {
  page: PurchasePage
  step: PayStep
  /** The provider's page that the browser says it is back from. */
  paymentPageId: string | undefined
}

export function Pay({ page, step, paymentPageId }: PayProps): ReactNode {
  const { invoiced, bill, signInReason } = step
  const backFrom = step.openPages.find(({ id }) => id === paymentPageId)
  if (backFrom) {
    return (
      <>
        <AwaitingConfirmation unsurePageId={backFrom.mayHaveTurnedBack ? backFrom.id : undefined} />
        <ExitButton page={page} />
      </>
    )
  }
  if (signInReason) return <SignInNeeded page={page} reason={signInReason} />
  if (invoiced) {
    const { invoice, profile } = invoiced
    return (
      <>
        <Callout title="The license starts once its first invoice is paid">
          You need not stay: these details are also on the invoice, in your account.
        </Callout>
        <HowToPay invoice={invoice} profile={profile} />
        <Buttons>
          <ExitButton page={page} variant="primary" />
          <ButtonLink href={`/dashboard/invoices/${invoice.id}`}>See the invoice</ButtonLink>
          <CancelButton page={page} />
          <AutoRefresh everySeconds={3} />
        </Buttons>
      </>
    )
  }
  return (
    <>
      <Callout title="One step is left">{paymentText(step, bill.currency)}</Callout>
      {bill.lines.length > 0 && <BillTable label="First period" bill={bill} />}
      <Buttons>
        <ActionButton variant="primary" action={payAction.bind(null, page.id)}>
          {payLabel(step)}
        </ActionButton>
        <CancelButton page={page} />
        <ExitButton page={page} variant="ghost" />
      </Buttons>
    </>
  )
}
