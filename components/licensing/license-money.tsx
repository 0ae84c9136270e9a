import type { ReactNode } from 'react'
import { BillTable } from '@/components/billing/bill-table'
import { InvoicesCard } from '@/components/billing/invoices-card'
import { LicenseDiscountsCard } from '@/components/discounts/license-discounts-card'
import { Card, CardColumns } from '@/components/ui/card'
import { formatTime } from '@/components/ui/format'
import { listInvoices } from '@/lib/billing/invoices/invoices'
import { chargesForUsage, isFree } from '@/lib/pricing/price'
import { CapCard } from './cap-card'
import type { LicenseMoneyProps } from './license-money-props'
import { PrepaidCard } from './prepaid-card'

/** Everything about a license's money. Nothing for one that has never cost anything. */
export async function LicenseMoney(props: LicenseMoneyProps): Promise<ReactNode> {
  const { context, license, charges, side } = props
  const { total: invoiceCount } = await listInvoices(context, { license_id: license.id, limit: 1 })
  const isLive = license.status !== 'ended'
  const isPriced = !isFree(license.price) || Number(charges.next_invoice?.total ?? 0) !== 0
  const hasCap = charges.spending_cap !== null || chargesForUsage(license.price)
  // A trial needs no credit, but the lab must be able to buy some before it ends.
  const creditLeft = charges.credit_left ?? (isLive && license.price.prepaid ? '0' : null)
  if (!isPriced && invoiceCount === 0) return null
  return (
    <>
      {isPriced && (isLive || charges.next_invoice) && <ChargesCards {...props} />}
      <div className="grid grid-cols-1 gap-6 empty:hidden xl:grid-cols-2 xl:*:last:odd:col-span-2">
        {creditLeft !== null && license.started_at && <PrepaidCard {...props} left={creditLeft} />}
        {isLive && hasCap && <CapCard {...props} />}
        {isLive && isPriced && <LicenseDiscountsCard {...props} />}
      </div>
      {(license.started_at || invoiceCount > 0) && (
        <InvoicesCard context={context} side={side} licenseId={license.id} />
      )}
    </>
  )
}

function ChargesCards({ context, license, charges }: LicenseMoneyProps): ReactNode {
  const { month_to_date: month, next_invoice: next } = charges
  if (!license.started_at) {
    return (
      month.lines.length > 0 && (
        <Card
          title="First period"
          description="Before any usage. Its dates run from the moment that the license starts."
        >
          <BillTable
            label="First period"
            bill={{ ...month, lines: month.lines.map((line) => ({ ...line, period_start: null })) }}
          />
        </Card>
      )
    )
  }
  const trialEnd = license.trial_ends_at && Date.parse(license.trial_ends_at) > context.now() && license.trial_ends_at
  return (
    <CardColumns>
      <Card
        title={license.ended_at ? 'Its last month' : 'This month so far'}
        description="The month’s usage, and any fee for it that was invoiced in advance."
      >
        {month.lines.length > 0 ? (
          <BillTable label="Month to date" bill={month} />
        ) : (
          <p className="text-muted">Nothing has been charged this month.</p>
        )}
      </Card>
      <Card
        title="Next invoice"
        description={
          next &&
          (trialEnd
            ? `The first fee is invoiced when the trial ends, on ${formatTime(trialEnd)}. Any other line follows when the month closes, on ${formatTime(next.closes_at)}.`
            : `If there are no more requests. The month closes on ${formatTime(next.closes_at)}.`)
        }
      >
        {next ? (
          <BillTable label="Next invoice" bill={next} />
        ) : (
          <p className="text-muted">As things stand, there is nothing to invoice when this month closes.</p>
        )}
      </Card>
    </CardColumns>
  )
}
