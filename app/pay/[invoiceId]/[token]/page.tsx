import type { Metadata } from 'next'
import type { ReactNode } from 'react'
import { AwaitingConfirmation } from '@/components/billing/confirmation'
import { ActionButton } from '@/components/forms/action-button'
import { AskPublisher } from '@/components/identity/ask-publisher'
import { CardShell } from '@/components/shell/card-shell'
import { ButtonLink } from '@/components/ui/button'
import { Callout } from '@/components/ui/callout'
import { formatTime } from '@/components/ui/format'
import { orBadFilter, readQuery, type SearchParams } from '@/components/ui/query'
import { type PayLink, type PayLinkPage, readPayLink } from '@/lib/billing/payments/pay-link'
import { providerLabel } from '@/lib/billing/providers/labels'
import { requestContext } from '@/lib/identity/request-context'
import { formatMoney } from '@/lib/pricing/money'
import { payByLinkAction } from '../../actions'

export const metadata: Metadata = { title: 'Pay an invoice', robots: { index: false } }

interface PayProps {
  params: Promise<PayLink>
  searchParams: SearchParams
}

export default async function PayPage({ params, searchParams }: PayProps): Promise<ReactNode> {
  const [context, link, { checkout }] = [await requestContext(), await params, await readQuery(searchParams)]
  const { value: page } = await orBadFilter(readPayLink(context, link, checkout))
  if (!page) {
    return (
      <CardShell title="Pay an invoice">
        <Callout tone="warning" title="This link leads to no invoice">
          Part of it may have been lost on the way. Copy all of it from the e-mail, or ask <AskPublisher /> for it.
        </Callout>
      </CardShell>
    )
  }
  const isConfirming = page.status === 'open' && page.checkoutStatus === 'open'
  return (
    <CardShell title={`Invoice ${page.number}`} description={page.offer && `Billed to ${page.offer.billedTo}.`}>
      <div aria-live="polite" className="flex flex-col gap-5">
        {isConfirming ? <AwaitingConfirmation unsurePageId={checkout} /> : <Standing page={page} link={link} />}
      </div>
    </CardShell>
  )
}

function Standing({ page, link }: { page: PayLinkPage; link: PayLink }): ReactNode {
  const { status, offer, replacementPath, checkoutStatus } = page
  const isJustPaid = checkoutStatus === 'complete'
  if (status === 'paid' || status === 'carried') {
    return (
      <Callout tone="success" title={isJustPaid ? 'Thank you. The invoice is paid' : 'There is nothing to pay'}>
        {isJustPaid ? 'The receipt goes to the address that the invoice was sent to.' : 'This invoice is settled.'}
      </Callout>
    )
  }
  const received = isJustPaid && <Callout tone="success" title="Your payment has been received" />
  if (status === 'void') {
    return (
      <>
        {received}
        <Callout title="This invoice is void">
          {replacementPath ? 'Another takes its place.' : 'Nothing is owed on it.'}
        </Callout>
        {replacementPath && (
          <ButtonLink variant="primary" href={replacementPath}>
            Go to the new invoice
          </ButtonLink>
        )}
      </>
    )
  }
  if (!offer) {
    return (
      <>
        <Callout tone="warning" title="This invoice cannot be paid here now">
          It is still open. Sign in to see how it is paid, or ask <AskPublisher />.
        </Callout>
        <ButtonLink href={`/dashboard/invoices/${link.invoiceId}`}>Sign in</ButtonLink>
      </>
    )
  }
  const provider = providerLabel(offer.provider)
  return (
    <>
      {received}
      {checkoutStatus === 'expired' && (
        <Callout tone="warning" title="That payment page has expired">
          No payment has come from it. If you did pay, do not pay again: it counts as soon as {provider} confirms it.
        </Callout>
      )}
      <div>
        <p className="text-3xl font-semibold tracking-tight wrap-anywhere tabular-nums">
          {formatMoney(offer.amount, offer.currency)}
        </p>
        <p className="text-muted">Due on {formatTime(offer.dueAt)}</p>
      </div>
      <ActionButton variant="primary" action={payByLinkAction.bind(null, link.invoiceId, link.token)}>
        Pay with {provider}
      </ActionButton>
      <p className="text-xs text-muted">You pay on {provider}’s page, and nothing is saved for later invoices.</p>
    </>
  )
}
