import type Stripe from 'stripe'
import { z } from 'zod'
import type { StripeConfig } from '@/lib/platform/config'
import type { Context } from '@/lib/platform/context'
import { refreshCard } from '../payments/cards'
import { refreshCharge } from '../payments/charges'
import { refreshCheckout } from '../payments/checkouts'
import { refreshPayment } from '../payments/history'
import { providerNamed } from '../providers/choose'
import { connect, idOf } from '../providers/stripe/client'
import { STRIPE } from '../providers/stripe/customers'
import { unlessMissing } from '../providers/stripe/errors'

const stripeId = z.string().regex(/^[\w.-]{1,255}$/)
const reference = stripeId.nullish().catch(null)

/** Only ids are taken from an event, so its age, its order and its API version do not matter. */
export const eventSchema = z.object({
  id: stripeId,
  type: stripeId,
  /** Set on the events of a connected account. */
  account: reference,
  data: z.object({ object: z.object({ id: reference, customer: reference, payment_intent: reference }) }).optional(),
})
type Event = z.output<typeof eventSchema>
type Subject = NonNullable<Event['data']>['object'] & { id: string }

/** False if the thing is not ours. */
type Handler = (context: Context, subject: Subject, config: StripeConfig) => Promise<boolean>

const HANDLERS = new Map<Stripe.Event.Type, Handler>([
  ['checkout.session.completed', onCheckout],
  ['checkout.session.expired', onCheckout],
  ['invoice.paid', onInvoice],
  ['invoice.voided', onInvoice],
  ['invoice.marked_uncollectible', onInvoice],
  ['customer.updated', onCard],
  ['customer.deleted', onCard],
  ['payment_method.attached', onCard],
  ['payment_method.detached', onCard],
  ['payment_method.automatically_updated', onCard],
  ['refund.created', onPayment],
  ['refund.updated', onPayment],
  ['refund.failed', onPayment],
  ['charge.dispute.created', onPayment],
  ['charge.dispute.closed', onPayment],
])

export const WEBHOOK_EVENTS: string[] = [...HANDLERS.keys()]

/** Reads from Stripe how the event's subject stands now. False if it is no business of ours. */
export async function handleEvent(context: Context, config: StripeConfig, event: Event): Promise<boolean> {
  const handle = HANDLERS.get(event.type as Stripe.Event.Type)
  const subject = event.data?.object
  if (!handle || !subject?.id || event.account) return false
  return handle(context, { ...subject, id: subject.id }, config)
}

async function onCheckout(context: Context, { id: externalId }: Subject): Promise<boolean> {
  const checkout = await context.db.checkout.findFirst({ where: { provider: STRIPE, externalId } })
  if (checkout) await refreshCheckout(context, checkout.id)
  return checkout !== null
}

async function onInvoice(context: Context, { id: externalId }: Subject): Promise<boolean> {
  const charge = await context.db.charge.findFirst({ where: { provider: STRIPE, externalId } })
  if (charge) await refreshCharge(context, charge.id)
  return charge !== null
}

/** The subject is a customer or a card. A card that was removed no longer names its customer. */
async function onCard(context: Context, { id, customer }: Subject): Promise<boolean> {
  const account = await context.db.providerAccount.findFirst({
    where: { provider: STRIPE, OR: [{ externalId: customer ?? id }, { cardId: id }] },
  })
  if (account) await refreshCard(context, providerNamed(context, STRIPE), account.customerId)
  return account !== null
}

/** The subject is a refund or a dispute. News of it can overtake news of its payment, which is then brought in first. */
async function onPayment(context: Context, { payment_intent }: Subject, config: StripeConfig): Promise<boolean> {
  if (!payment_intent) return false
  const provider = providerNamed(context, STRIPE)
  if (await refreshPayment(context, provider, payment_intent)) return true

  const { stripe } = connect(context, config)
  const intent = await unlessMissing(stripe.paymentIntents.retrieve(payment_intent))
  if (!intent) return false
  const checkoutId = intent.metadata.wayleave_checkout
  if (checkoutId) {
    if (await context.db.checkout.count({ where: { id: checkoutId } })) await refreshCheckout(context, checkoutId)
  } else {
    const { data } = await stripe.invoicePayments.list({ payment: { type: 'payment_intent', payment_intent } })
    for (const { invoice } of data) await onInvoice(context, { id: idOf(invoice) })
  }
  return refreshPayment(context, provider, payment_intent)
}
