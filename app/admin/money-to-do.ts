import type { Task } from '@/components/admin/task-list'
import { formatCount } from '@/components/ui/format'
import { listInvoices } from '@/lib/billing/invoices/invoices'
import { listPayments } from '@/lib/billing/payments/payments'
import { providerLabel } from '@/lib/billing/providers/labels'
import { getBillingSettings } from '@/lib/billing/settings'
import { findBillingFailures, findStrandedRefund, takesTransfers } from '@/lib/billing/troubles'
import { listPlans } from '@/lib/licensing/plans'
import type { Context } from '@/lib/platform/context'
import { MAX_PAGE_SIZE } from '@/lib/platform/paging'
import { formatMoney } from '@/lib/pricing/money'
import { isFree } from '@/lib/pricing/price'

/** What stands between the publisher and its money, most pressing first. */
export async function loadMoneyTasks(context: Context): Promise<Task[]> {
  const [failures, disputed, doubted, stranded, overdue, unsealed, gaps] = await Promise.all([
    findBillingFailures(context),
    listPayments(context, { disputed: true, limit: 1 }),
    listPayments(context, { refund_in_doubt: true, limit: 1 }),
    findStrandedRefund(context),
    listInvoices(context, { overdue: true, limit: 1 }),
    listInvoices(context, { seal_failed: true, limit: 1 }),
    gapsInInvoices(context),
  ])
  const [payment] = disputed.data
  const [invoice] = overdue.data

  const tasks: (Task | false | null | undefined)[] = [
    failures && {
      title: `${formatCount(failures.total, 'license')} could not be billed`,
      detail: `${failures.first.customerName}: ${failures.first.error}`,
      href: `/admin/licenses/${failures.first.licenseId}`,
      isUrgent: true,
    },
    unsealed.data[0] && {
      title: `${formatCount(unsealed.total, 'invoice has', 'invoices have')} no signed statement`,
      detail: `${unsealed.data[0].number} could not be sealed. Its page says why.`,
      href: '/admin/invoices?seal_failed=true',
      isUrgent: true,
    },
    payment && {
      title: `${formatCount(disputed.total, 'payment is', 'payments are')} in dispute`,
      detail: `The latest is from ${payment.customer_name}. Answer at ${providerLabel(payment.provider)}, before the deadline there.`,
      href: '/admin/payments?disputed=true',
      isUrgent: true,
    },
    doubted.data[0] && {
      title: `${formatCount(doubted.total, 'refund is', 'refunds are')} in doubt`,
      detail: `The latest is to ${doubted.data[0].customer_name}. Look it up at ${providerLabel(doubted.data[0].provider)}, and say whether it was made.`,
      href: '/admin/payments?refund_in_doubt=true',
      isUrgent: true,
    },
    stranded && {
      title: `A refund waits for ${providerLabel(stranded.provider)}, which is no longer connected`,
      detail: 'It goes on when that is connected again.',
      href: `/admin/payments?search=${stranded.paymentId}`,
      isUrgent: true,
    },
    invoice && {
      title: `${formatCount(overdue.total, 'invoice is', 'invoices are')} overdue`,
      detail: `${invoice.customer_name} owes ${formatMoney(invoice.due, invoice.currency)} on ${invoice.number}.`,
      href: '/admin/invoices?status=overdue',
      isUrgent: true,
    },
    gaps.length > 0 && {
      title: `Your invoices have no ${gaps.join(' and no ')}`,
      detail: 'An invoice is never edited, so fill this in before the next goes out.',
      href: '/admin/settings/billing',
    },
  ]
  return tasks.filter((task) => !!task)
}

/** Empty while every plan is free. */
async function gapsInInvoices(context: Context): Promise<string[]> {
  const { address, bank_instructions } = await getBillingSettings(context)
  const gaps = [!address && 'address', !bank_instructions && (await takesTransfers(context)) && 'bank instructions']
  if (!gaps.some(Boolean)) return []
  const plans = await listPlans(context, { limit: MAX_PAGE_SIZE })
  return plans.data.every(({ price }) => isFree(price)) ? [] : gaps.filter((gap) => gap !== false)
}
