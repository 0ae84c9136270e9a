import { z } from 'zod'
import { requireStaff } from '@/lib/platform/caller'
import { change } from '@/lib/platform/change'
import { SECOND_MS } from '@/lib/platform/clock'
import type { StripeConfig } from '@/lib/platform/config'
import type { Context } from '@/lib/platform/context'
import { WayleaveError } from '@/lib/platform/errors'
import { timeOrNull, timeView } from '@/lib/platform/fields'
import { faultsView, loadFaults, retryFaults } from '../payments/faults'
import { connect, STRIPE_API_VERSION } from '../providers/stripe/client'
import { STRIPE } from '../providers/stripe/customers'
import { describeFault } from '../providers/stripe/errors'
import { WEBHOOK_EVENTS } from './events'
import { reconcileStripe } from './reconciliation'
import { WEBHOOK_PATH } from './webhook'

/** A person is waiting. */
const AT_ONCE = { timeout: 5 * SECOND_MS, maxNetworkRetries: 0 }

export const stripeStatusView = z
  .object({
    status: z.enum(['not_set', 'connected', 'failing']).describe('From a call to Stripe, made just now.'),
    failure: z.string().nullable(),
    mode: z.enum(['test', 'live']).nullable(),
    account_id: z.string().nullable().describe('Null also if a restricted key may not read the account.'),
    charges_enabled: z.boolean().nullable(),
    api_version: z.string(),
    webhook: z.object({
      url: z.string(),
      events: z.array(z.string()),
      received_at: timeView.nullable().describe('The latest delivery with a good signature.'),
      rejected_at: timeView.nullable().describe('The latest with a bad one, to the minute.'),
    }),
    reconciliation: z
      .object({
        at: timeView,
        found: z.int().describe('Payments and cards with news that no webhook had brought.'),
        failure: z.string().nullable(),
      })
      .nullable(),
    faults: faultsView,
  })
  .meta({ id: 'StripeStatus' })
export type StripeStatusView = z.output<typeof stripeStatusView>

type Check = Pick<StripeStatusView, 'status' | 'failure' | 'mode' | 'account_id' | 'charges_enabled'>
const UNKNOWN = { failure: null, mode: null, account_id: null, charges_enabled: null }

export async function getStripeStatus(context: Context): Promise<StripeStatusView> {
  requireStaff(context.caller, 'viewer')
  const { db, config } = context
  const state = await db.stripeState.findUnique({ where: { id: 1 } })
  const { _max: latest } = await db.stripeDelivery.aggregate({ _max: { receivedAt: true } })
  return {
    ...(config.stripe ? await checkConnection(context, config.stripe) : { ...UNKNOWN, status: 'not_set' }),
    api_version: STRIPE_API_VERSION,
    webhook: {
      url: `${config.portalUrl}${WEBHOOK_PATH}`,
      events: WEBHOOK_EVENTS,
      received_at: timeOrNull(latest.receivedAt),
      rejected_at: timeOrNull(state?.rejectedAt ?? null),
    },
    reconciliation: state?.reconciledAt
      ? { at: state.reconciledAt.toISOString(), found: state.reconciliationFinds, failure: state.reconciliationFailure }
      : null,
    faults: await loadFaults(context, STRIPE),
  }
}

async function checkConnection(context: Context, config: StripeConfig): Promise<Check> {
  const { stripe } = connect(context, config)
  const mode = /^[sr]k_test_/.test(config.secretKey) ? 'test' : 'live'
  const [customers, account] = await Promise.allSettled([
    stripe.customers.list({ limit: 1 }, AT_ONCE),
    stripe.accounts.retrieveCurrent({}, AT_ONCE),
  ])
  if (customers.status === 'rejected')
    return { ...UNKNOWN, mode, status: 'failing', failure: describeFault(customers.reason) }
  const details = account.status === 'fulfilled' && {
    account_id: account.value.id,
    charges_enabled: account.value.charges_enabled,
  }
  return { ...UNKNOWN, mode, status: 'connected', ...details }
}

/** Reconciles at once, and has the worker try again whatever is stuck. */
export async function catchUpWithStripe(context: Context): Promise<StripeStatusView> {
  requireStaff(context.caller, 'admin')
  if (!context.config.stripe) throw new WayleaveError('conflict', 'Stripe is not connected.')
  await change(context, async (step) => {
    await retryFaults(step, STRIPE)
    await step.audit({
      action: 'stripe.reconciled',
      subjectId: 'stripe',
      summary: 'Asked for a reconciliation with Stripe.',
    })
  })
  await reconcileStripe(context)
  return getStripeStatus(context)
}
