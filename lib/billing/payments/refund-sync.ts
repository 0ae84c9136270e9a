import { z } from 'zod'
import { changeGate } from '@/lib/licensing/gate-change'
import { notifyStaff } from '@/lib/licensing/notices'
import { requireStaff } from '@/lib/platform/caller'
import { change } from '@/lib/platform/change'
import { DAY_MS, HOUR_MS, MINUTE_MS } from '@/lib/platform/clock'
import type { Context } from '@/lib/platform/context'
import { WayleaveError } from '@/lib/platform/errors'
import type { Refund } from '@/lib/platform/generated/client'
import { parseInput } from '@/lib/platform/input'
import { reasonOf } from '@/lib/platform/outage'
import { formatMicros } from '@/lib/pricing/money'
import { forEachDue, PASS_SIZE } from '../each-due'
import { providerNamed } from '../providers/choose'
import { providerLabel } from '../providers/labels'
import { NotSent, type RefundState } from '../providers/provider'
import { loadPayment, requirePaymentAccess } from './payments'
import { applyRefundState } from './refund-booking'
import { isInDoubt, type PaymentView, paymentViewFor } from './schemas'

/** Also longer than any call takes, so a refund that was sent this long ago will get no answer. */
export const RETRY_MS = 5 * MINUTE_MS

const UNSENT_GIVEN_UP_MS = DAY_MS

const UNANSWERED = { status: 'pending', externalId: null } as const

export async function syncDueRefunds(context: Context, stopping?: AbortSignal): Promise<void> {
  const where = { status: 'pending', syncAt: { lte: new Date(context.now()) } } as const
  const ids = await context.db.refund.findMany({ where, select: { id: true }, take: PASS_SIZE })
  await syncRefunds(context, ids, stopping)
}

export function syncRefunds(context: Context, ids: { id: string }[], stopping?: AbortSignal): Promise<void> {
  const postpone = (id: string, fault: string): Promise<unknown> =>
    context.db.refund.updateMany({
      where: { id, status: 'pending', syncAt: { not: null } },
      data: { fault, syncAt: new Date(context.now() + RETRY_MS) },
    })
  return forEachDue(context, { what: 'make a refund', ids, work: (id) => syncRefund(context, id), postpone }, stopping)
}

async function syncRefund(context: Context, id: string): Promise<void> {
  const { payment, externalId, amountMicros, createdAt } = await context.db.refund.findUniqueOrThrow({
    where: { id },
    include: { payment: true },
  })
  const provider = providerNamed(context, payment.provider)
  const order = { id, externalId, amountMicros, paymentExternalId: payment.externalId, currency: payment.currency }
  const ask = (): Promise<RefundState> => provider.refund(order)
  const state = await (externalId || provider.findsLostRefunds ? ask() : sendOnce(context, { id, createdAt }, ask))
  if (!state) return
  // A provider that cannot list a payment's refunds brings no news of them either, so it is asked as about a page.
  const { online } = provider
  const rereadMs = online && !online.readPayment ? online.rereadAfterMs(context.now() - createdAt.getTime()) : HOUR_MS
  await changeGate(context, (step) => applyRefundState(step, id, state, rereadMs))
}

/** For a provider that might pay a repeated refund twice. Null if there is no answer to act on. */
async function sendOnce(
  context: Context,
  { id, createdAt }: Pick<Refund, 'id' | 'createdAt'>,
  send: () => Promise<RefundState>,
): Promise<RefundState | null> {
  const { db, now, log } = context
  const { count } = await db.refund.updateMany({
    where: { id, ...UNANSWERED, sentAt: null },
    data: { sentAt: new Date(now()), syncAt: new Date(now() + RETRY_MS) },
  })
  if (count === 0) {
    await noteDoubt(context, id, 'Wayleave stopped before the answer was stored.', new Date(now() - RETRY_MS))
    return null
  }
  try {
    const state = await send()
    // At once: with this the refund can be found again, whatever becomes of the booking.
    await db.refund.update({ where: { id }, data: { externalId: state.externalId } })
    return state
  } catch (error) {
    if (error instanceof NotSent) {
      // Otherwise it would hold up the payment's next refund for good. The claim stays, so nobody else sends it.
      if (now() - createdAt.getTime() >= UNSENT_GIVEN_UP_MS) {
        return { externalId: null, status: 'failed', failure: 'It could not be handed to the provider for a day.' }
      }
      await db.refund.update({ where: { id }, data: { sentAt: null } })
      throw error
    }
    const reason = reasonOf(error).replaceAll('\0', '').slice(-500)
    log.error({ id, reason }, 'a refund was sent, and got no answer')
    await noteDoubt(context, id, reason, new Date(now()))
    return null
  }
}

/** One that was sent after `sentBy` is another process's, which still waits for the answer. */
function noteDoubt(context: Context, id: string, fault: string, sentBy: Date): Promise<void> {
  return change(context, async (step) => {
    const [refund] = await step.tx.refund.updateManyAndReturn({
      where: { id, ...UNANSWERED, sentAt: { lte: sentBy }, syncAt: { not: null } },
      data: { fault, syncAt: null },
    })
    if (!refund) return
    const { customer, currency, provider, externalId } = await loadPayment(step.tx, refund.paymentId)
    const label = providerLabel(provider)
    await notifyStaff(step, {
      subject: `A refund to ${customer.name} is in doubt`,
      paragraphs: [
        `A refund of ${formatMicros(refund.amountMicros, currency)} went to ${label}, and no answer came. ${fault}`,
        `It is not sent again, since it might be paid twice. Look at ${label} for the refund ${id} of the payment ${externalId}, and say here whether it was made:`,
        `${step.config.portalUrl}/admin/payments?search=${refund.paymentId}`,
      ],
    })
  })
}

export const refundOutcomeInput = z.strictObject({
  was_made: z.boolean().describe("Whether the provider's own records show the refund as paid out."),
})

/** An admin has looked at the provider for a refund whose answer was lost. */
export async function settleRefundInDoubt(context: Context, paymentId: string, input: unknown): Promise<PaymentView> {
  requireStaff(context.caller, 'admin')
  const { id } = await requirePaymentAccess(context, paymentId, 'admin')
  const { was_made: wasMade } = parseInput(refundOutcomeInput, input)
  return changeGate(context, async (step) => {
    const { refunds, provider } = await loadPayment(step.tx, id)
    const refund = refunds.find(isInDoubt)
    if (!refund) throw new WayleaveError('conflict', 'No refund of this payment is in doubt.')
    const failure = wasMade ? null : `An admin found that ${providerLabel(provider)} had not made it.`
    await applyRefundState(step, refund.id, { externalId: null, status: wasMade ? 'succeeded' : 'failed', failure })
    return paymentViewFor(context.caller, await loadPayment(step.tx, id))
  })
}
