import Link from 'next/link'
import type { ReactNode } from 'react'
import { Callout } from '@/components/ui/callout'
import { formatTime } from '@/components/ui/format'
import type { InvoiceDetailView } from '@/lib/billing/invoices/schemas'
import { getLicense } from '@/lib/licensing/licenses'
import type { Context } from '@/lib/platform/context'
import { formatMoney } from '@/lib/pricing/money'
import type { Side } from './side'

interface StandingProps {
  context: Context
  invoice: InvoiceDetailView
  side: Side
}

/** What has become of an invoice, and what follows from that. */
export function InvoiceStanding({ context, invoice, side }: StandingProps): ReactNode {
  const { status, replaces, replaced_by, currency } = invoice
  const linkTo = ({ id, number }: { id: string; number: string }): ReactNode => (
    <Link className="link" prefetch={false} href={`/${side}/invoices/${id}`}>
      {number}
    </Link>
  )
  return (
    <>
      {status === 'void' && (
        <Callout title="This invoice is void, and nothing is owed on it">
          <p className="whitespace-pre-line">{invoice.void_reason}</p>
          {replaced_by && <p>{linkTo(replaced_by)} takes its place.</p>}
        </Callout>
      )}
      {status === 'carried' && (
        <Callout title="Carried forward">
          {formatMoney(invoice.carried, currency)} is too little to collect, so it is added to the next invoice.
        </Callout>
      )}
      {invoice.charge && <ChargeState charge={invoice.charge} />}
      {status === 'open' && <Consequence context={context} invoice={invoice} side={side} />}
      {replaces && <Callout>This invoice takes the place of {linkTo(replaces)}, which is void.</Callout>}
    </>
  )
}

async function Consequence({ context, invoice, side }: StandingProps): Promise<ReactNode> {
  const { blocks_at, kind, is_overdue, charge } = invoice
  const keys = side === 'admin' ? 'the license’s keys' : 'your keys for this license'
  if (!blocks_at) {
    return (
      <Callout>
        {kind === 'top_up' ? 'The credit can be used' : 'The license starts'} as soon as this invoice is paid.
      </Callout>
    )
  }
  if ((await getLicense(context, invoice.license_id)).status === 'ended') {
    return <Callout tone={is_overdue ? 'warning' : 'neutral'}>The license has ended, and this is still owed.</Callout>
  }
  if (Date.parse(blocks_at) <= context.now()) {
    return (
      <Callout tone="danger" title={`The grace period ended on ${formatTime(blocks_at)}`}>
        While this invoice is unpaid, {keys} are refused with 402. Payment lifts that from the next request.
      </Callout>
    )
  }
  if (charge && !charge.failure) return null
  return (
    <Callout tone={is_overdue ? 'warning' : 'neutral'} title={is_overdue ? 'This invoice is overdue' : undefined}>
      If it is still unpaid on {formatTime(blocks_at)}, {keys} are refused with 402 from then on.
    </Callout>
  )
}

function ChargeState({ charge }: { charge: NonNullable<InvoiceDetailView['charge']> }): ReactNode {
  const { failure, declines, next_attempt_at } = charge
  if (!failure) return <Callout>The saved card is being charged.</Callout>
  if (declines === 0) return <Callout tone="warning">{failure}</Callout>
  return (
    <Callout tone="warning" title={`The card was declined${declines > 1 ? ` ${declines} times` : ''}`}>
      {failure}{' '}
      {next_attempt_at ? `It will be tried again on ${formatTime(next_attempt_at)}.` : 'It will not be tried again.'} A
      new card is tried as soon as it is saved.
    </Callout>
  )
}
