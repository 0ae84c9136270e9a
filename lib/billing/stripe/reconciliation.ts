import { requireStaff } from '@/lib/platform/caller'
import { DAY_MS } from '@/lib/platform/clock'
import type { Context } from '@/lib/platform/context'
import { forEachDue } from '../each-due'
import { refreshCard } from '../payments/cards'
import { isNewsOfDispute, refreshPayment } from '../payments/history'
import { providerNamed } from '../providers/choose'
import { type Connection, connect, idOf, PAGE, readAll, toSeconds } from '../providers/stripe/client'
import { STRIPE } from '../providers/stripe/customers'
import { describeFault, unlessMissing } from '../providers/stripe/errors'
import { disputeStatusOf, toRefundState } from '../providers/stripe/payments'
import { saveState } from './records'

/** A refund can still fail a month after it was made, and a dispute can take months. */
const REFUND_WINDOW_MS = 45 * DAY_MS
const DISPUTE_WINDOW_MS = 180 * DAY_MS

/** Brings in the refunds, disputes and cards that no webhook told of. The worker's passes do so for the rest. */
export async function reconcileStripe(context: Context): Promise<void> {
  requireStaff(context.caller, 'admin')
  const { db, config } = context
  if (!config.stripe) return
  const at = new Date(context.now())
  const provider = providerNamed(context, STRIPE)
  const failures: string[] = []
  const postpone = async (id: string, reason: string): Promise<unknown> => failures.push(`${id}: ${reason}`)
  let finds = 0

  try {
    const ids = await findStalePayments(connect(context, config.stripe), await lastCompleteMs(context))
    const work = async (id: string): Promise<unknown> => (await refreshPayment(context, provider, id)) && finds++
    await forEachDue(context, { what: 'reconcile a payment', ids, work, postpone })

    const accounts = await db.providerAccount.findMany({ where: { provider: STRIPE }, select: { customerId: true } })
    await forEachDue(context, {
      what: 'reconcile a card',
      ids: accounts.map(({ customerId }) => ({ id: customerId })),
      work: async (id) => (await refreshCard(context, provider, id)) && finds++,
      postpone,
    })
  } catch (error) {
    failures.push(describeFault(error))
    context.log.error({ reason: failures.at(-1) }, 'could not reconcile with Stripe')
  }

  const more = failures.length > 1 ? ` And ${failures.length - 1} more, which the log has.` : ''
  await saveState(context, {
    reconciledAt: at,
    reconciliationFinds: finds,
    reconciliationFailure: failures[0] ? `${failures[0]}${more}` : null,
    ...(failures.length === 0 && { fullyReconciledAt: at }),
  })
}

/** The windows reach back from here, so that no stop is too long. */
async function lastCompleteMs({ db, now }: Context): Promise<number> {
  const state = await db.stripeState.findUnique({ where: { id: 1 } })
  const { _min: first } = await db.payment.aggregate({ where: { provider: STRIPE }, _min: { paidAt: true } })
  return (state?.fullyReconciledAt ?? first.paidAt)?.getTime() ?? now()
}

/** The payments with a refund or a dispute that stands otherwise at Stripe. */
async function findStalePayments({ stripe, db }: Connection, sinceMs: number): Promise<{ id: string }[]> {
  const stale = new Set<string | null>()
  const within = (windowMs: number) => ({ created: { gte: toSeconds(sinceMs - windowMs) }, ...PAGE })

  for await (const refund of stripe.refunds.list(within(REFUND_WINDOW_MS))) {
    const known = await db.refund.findUnique({ where: { externalId: refund.id } })
    if (known?.status !== toRefundState(refund).status) stale.add(idOf(refund.payment_intent))
  }
  const disputes = await readAll(stripe.disputes.list(within(DISPUTE_WINDOW_MS)))
  const older = {
    status: 'open',
    payment: { provider: STRIPE },
    externalId: { notIn: disputes.map(({ id }) => id) },
  } as const
  for (const { externalId } of await db.dispute.findMany({ where: older })) {
    const dispute = await unlessMissing(stripe.disputes.retrieve(externalId))
    if (dispute) disputes.push(dispute)
  }
  for (const dispute of disputes) {
    const known = await db.dispute.findUnique({ where: { externalId: dispute.id } })
    if (isNewsOfDispute(known?.status, disputeStatusOf(dispute))) stale.add(idOf(dispute.payment_intent))
  }
  return [...stale].flatMap((id) => (id ? [{ id }] : []))
}
