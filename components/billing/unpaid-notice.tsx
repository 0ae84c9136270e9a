import type { ReactNode } from 'react'
import { ButtonLink } from '@/components/ui/button'
import { Callout } from '@/components/ui/callout'
import { formatCount, formatTime } from '@/components/ui/format'
import { listInvoices } from '@/lib/billing/invoices/invoices'
import { getLicense } from '@/lib/licensing/licenses'
import type { Context } from '@/lib/platform/context'
import { MAX_PAGE_SIZE } from '@/lib/platform/paging'
import { formatMoney } from '@/lib/pricing/money'

interface UnpaidNoticeProps {
  context: Context
  customerId: string
  licenseId?: string
}

/** Tells a lab of the late invoice whose grace period ends first. Nothing, if none is late. */
export async function UnpaidNotice({ context, customerId, licenseId }: UnpaidNoticeProps): Promise<ReactNode> {
  const scope = { customer_id: customerId, license_id: licenseId, status: 'open', limit: MAX_PAGE_SIZE }
  const hasPassed = (time: string): boolean => Date.parse(time) <= context.now()
  // With no grace period, an invoice stops its license before it counts as overdue.
  const [invoice, ...others] = (await listInvoices(context, scope)).data
    .flatMap(({ blocks_at, ...one }) =>
      blocks_at && (one.is_overdue || hasPassed(blocks_at)) ? [{ ...one, blocks_at }] : [],
    )
    .toSorted((one, other) => one.blocks_at.localeCompare(other.blocks_at))
  if (!invoice) return null

  const { id, number, due, currency, blocks_at } = invoice
  const { plan_name, status } = await getLicense(context, invoice.license_id)
  const isRunning = status === 'active'
  const isBlocked = isRunning && hasPassed(blocks_at)
  return (
    <Callout
      tone={isBlocked ? 'danger' : 'warning'}
      title={isBlocked ? `Your ${plan_name} keys are refused with 402` : `Invoice ${number} is overdue`}
      action={
        <ButtonLink variant="primary" href={`/dashboard/invoices/${id}`}>
          Pay {number}
        </ButtonLink>
      }
    >
      {formatMoney(due, currency)} is unpaid.{' '}
      {isBlocked && 'They work again from the first request after the payment arrives.'}
      {isRunning && !isBlocked && `Unless it is paid by ${formatTime(blocks_at)}, your ${plan_name} keys get 402.`}
      {others.length > 0 && ` ${formatCount(others.length, 'more invoice is', 'more invoices are')} overdue too.`}
    </Callout>
  )
}
