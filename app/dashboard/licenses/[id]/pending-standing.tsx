import type { ReactNode } from 'react'
import { checkoutStatusIn } from '@/components/billing/checkout-return'
import { START_WORDS } from '@/components/dashboard/start-words'
import { ActionButton } from '@/components/forms/action-button'
import { ButtonLink } from '@/components/ui/button'
import { Callout } from '@/components/ui/callout'
import type { Query } from '@/components/ui/query'
import { listInvoices } from '@/lib/billing/invoices/invoices'
import type { LicenseView } from '@/lib/licensing/license-schemas'
import { foreseeStart } from '@/lib/licensing/request-outlook'
import type { Context } from '@/lib/platform/context'
import { formatMoney } from '@/lib/pricing/money'
import { isFree } from '@/lib/pricing/price'
import { payForLicenseAction } from '../actions'

const KEY_MEANWHILE = 'You can make a key now. It starts to work when the license does.'

/** What a pending license waits for, and the way on. */
export async function PendingStanding({
  context,
  license,
  query,
}: {
  context: Context
  license: LicenseView
  query: Query
}): Promise<ReactNode> {
  if (license.status !== 'pending') return null
  const start = await foreseeStart(context, license.id)
  if (license.awaiting === 'approval') {
    return (
      <Callout tone="warning" title="Waiting for approval">
        {!isFree(license.price) && <p>Nothing is charged before that. {START_WORDS[start]}</p>}
        <p>{KEY_MEANWHILE}</p>
      </Callout>
    )
  }
  // Offering to pay while the provider's word is on its way would invite a second payment.
  if ((await checkoutStatusIn(context, query)) === 'open') return null

  const [invoice] = (await listInvoices(context, { license_id: license.id, kind: 'first', status: 'open' })).data
  if (invoice) {
    return (
      <Callout
        tone="warning"
        title="Waiting for payment"
        action={
          <ButtonLink variant="primary" href={`/dashboard/invoices/${invoice.id}`}>
            See how to pay
          </ButtonLink>
        }
      >
        <p>
          The license starts when the {formatMoney(invoice.due, invoice.currency)} of invoice {invoice.number} has
          arrived.
        </p>
        <p>{KEY_MEANWHILE}</p>
      </Callout>
    )
  }
  const hasFeeFirst = start === 'checkout' || start === 'page' || start === 'invoice_first'
  return (
    <Callout
      tone="warning"
      title={hasFeeFirst ? 'Waiting for payment' : 'Approved, and ready to start'}
      action={
        <ActionButton variant="primary" action={payForLicenseAction.bind(null, license.id)}>
          {hasFeeFirst ? 'Pay now' : 'Start the license'}
        </ActionButton>
      }
    >
      <p>{START_WORDS[start]}</p>
      <p>{KEY_MEANWHILE}</p>
    </Callout>
  )
}
