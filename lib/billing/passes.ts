import { connectedCollectors } from '@/lib/licensing/collectors'
import type { Context } from '@/lib/platform/context'
import { billDueLicenses } from './closing'
import { sendReminders } from './invoices/reminders'
import { reviewDueAccounts } from './loyalty/review'
import { syncDueCharges } from './payments/charges'
import { syncDueCheckouts } from './payments/checkouts'
import { syncDueRefunds } from './payments/refund-sync'

// The worker repeats these. Each does what stored times say is due, so nothing is lost while no worker runs.

export async function runInvoicing(context: Context, stopping?: AbortSignal): Promise<void> {
  await reviewDueAccounts(context, stopping)
  await billDueLicenses(context, stopping)
  await sendReminders(context, stopping)
}

/** Apart from invoicing, so that a slow provider holds up no invoice. */
export async function runCollection(context: Context, stopping?: AbortSignal): Promise<void> {
  const collectors = connectedCollectors(context.config)
  if (collectors.length > 0) await syncDueCheckouts(context, stopping)
  if (collectors.some(({ way }) => way === 'card')) await syncDueCharges(context, stopping)
  await syncDueRefunds(context, stopping)
}
