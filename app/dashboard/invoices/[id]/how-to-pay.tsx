import type { ReactNode } from 'react'
import { PayLink } from '@/components/billing/pay-link'
import { payInvoiceAction } from '@/components/billing/payer-actions'
import { ActionButton } from '@/components/forms/action-button'
import { AskPublisher } from '@/components/identity/ask-publisher'
import { Card } from '@/components/ui/card'
import { CopyText } from '@/components/ui/code'
import { Description, DescriptionList } from '@/components/ui/description-list'
import { Disclosure } from '@/components/ui/disclosure'
import type { InvoiceDetailView } from '@/lib/billing/invoices/schemas'
import type { BillingProfileView } from '@/lib/billing/profile'
import { providerLabel } from '@/lib/billing/providers/labels'
import { formatMoney } from '@/lib/pricing/money'

const LABELLED_LINE = /^([^:]{1,30}):\s+(.+)$/

interface HowToPayProps {
  invoice: InvoiceDetailView
  profile: BillingProfileView
  /** The link that needs no sign-in, if there is one. */
  payLink?: string | null
}

export function HowToPay({ invoice, profile, payLink }: HowToPayProps): ReactNode {
  const { id, due, currency, seller, charge } = invoice
  const title = `${formatMoney(due, currency)} to pay`
  const { way = 'transfer', provider = '' } = profile.ways_to_pay.find((one) => one.currency === currency) ?? {}
  if (way === 'transfer') {
    return (
      <Card title={title} description="By bank transfer. It counts once the publisher has seen the money arrive.">
        <TransferDetails invoice={invoice} />
      </Card>
    )
  }
  // To offer a second way while the first is under way would invite paying twice.
  if (way === 'card' && charge && !charge.failure) return null
  const label = providerLabel(provider)
  const later = way === 'card' ? 'The card that you use there is saved' : 'Nothing is saved'
  return (
    <Card
      title={title}
      description={`You pay on ${label}’s page. ${later} for later invoices.`}
      actions={
        <ActionButton variant="primary" action={payInvoiceAction.bind(null, id)}>
          {way === 'card' ? 'Pay by card' : `Pay with ${label}`}
        </ActionButton>
      }
    >
      {(payLink || seller.bank_instructions) && (
        <>
          {payLink && <PayLink url={payLink} />}
          {seller.bank_instructions && (
            <Disclosure summary="Pay by bank transfer instead">
              <TransferDetails invoice={invoice} />
            </Disclosure>
          )}
        </>
      )}
    </Card>
  )
}

function TransferDetails({ invoice: { number, due, currency, seller } }: { invoice: InvoiceDetailView }): ReactNode {
  const lines = new Set(seller.bank_instructions.split('\n').map((line) => line.trim()))
  lines.delete('')
  return (
    <DescriptionList>
      {[...lines].map((line) => {
        const [, term = 'Details', value = line] = LABELLED_LINE.exec(line) ?? []
        return (
          <Description key={line} term={term}>
            <CopyText value={value} label={value === line ? line : term} />
          </Description>
        )
      })}
      {lines.size === 0 && (
        <Description term="Bank details">
          This invoice gives none. Ask <AskPublisher /> for them.
        </Description>
      )}
      <Description term={`Amount (${currency})`}>
        <CopyText value={due} label="amount" />
      </Description>
      <Description term="Reference">
        <CopyText value={number} label="reference" />
      </Description>
    </DescriptionList>
  )
}
