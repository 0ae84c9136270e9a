import { loadPlatformPurchase, type PlatformPurchase } from '@/lib/billing/purchases/platform/records'
import { type Sale, saleOf } from '@/lib/billing/purchases/platform/sale'
import { statusOf } from '@/lib/billing/purchases/schemas'
import { licenseLink, notifyPerson } from '@/lib/licensing/notices'
import { type Change, change } from '@/lib/platform/change'
import type { Context } from '@/lib/platform/context'
import { formatMoney, toMicros } from '@/lib/pricing/money'
import { orderConfirmationOf } from './ids'

const BATCH = 100

/** A worker's pass. A license can start in many ways, and this sees them all: it fixes the bill, and mails the buyer. */
export async function completePlatformPurchases(context: Context): Promise<void> {
  const due = await context.db.platformCheckout.findMany({
    where: {
      awaitsStart: true,
      purchase: { OR: [{ cancelledAt: { not: null } }, { license: { status: { not: 'pending' } } }] },
    },
    select: { purchaseId: true },
    take: BATCH,
  })
  for (const { purchaseId } of due) {
    await change(context, (step) => complete(step, purchaseId)).catch((error: unknown) =>
      context.log.error({ err: error, purchaseId }, 'a checkout could not be confirmed by mail'),
    )
  }
}

async function complete(step: Change, purchaseId: string): Promise<void> {
  const { tx, at } = step
  const where = { purchaseId, awaitsStart: true }
  if ((await tx.platformCheckout.updateMany({ where, data: { awaitsStart: false } })).count === 0) return
  const purchase = await loadPlatformPurchase(tx, purchaseId)
  if (statusOf(purchase, at.getTime()) !== 'complete') return
  const sale = await saleOf({ db: tx, now: () => at.getTime() }, purchase)
  await tx.platformCheckout.update({ where: { purchaseId }, data: { finalQuote: sale.quote } })
  await mailConfirmation(step, purchase, sale)
}

/** Never to the address that the platform named, which nobody has proven. */
async function mailConfirmation(step: Change, purchase: PlatformPurchase, sale: Sale): Promise<void> {
  const { portalUrl } = step.config
  const { platform, license, licenseId, acceptedBy, user, customer } = purchase
  const { name } = sale.plan
  const order = orderConfirmationOf(portalUrl, purchase)
  const paragraphs = [
    `Your order of the ${name} plan for ${customer?.name} is complete. It was placed through ${new URL(platform.profileUrl).host}.`,
    costOf(sale),
    `Order ${order.id}:\n${order.permalink_url}`,
    `The license, with its terms, keys and invoices:\n${licenseLink(portalUrl, licenseId ?? '')}`,
  ]
  for (const email of new Set([user?.email, acceptedBy && license?.termsAcceptedByEmail])) {
    if (email) await notifyPerson(step, email, { subject: `Your order of the ${name} plan is confirmed`, paragraphs })
  }
}

function costOf({ quote, isHeld }: Sale): string {
  const { total, currency, interval, trial_days } = quote
  if (isHeld) return 'You had this license or had ordered it before, so this order adds no charge.'
  if (trial_days > 0) return `It begins with a free trial of ${trial_days} ${trial_days === 1 ? 'day' : 'days'}.`
  if (toMicros(total) === 0n) return 'There was nothing to pay at the start.'
  return `The first ${interval} comes to ${formatMoney(total, currency)}, with any tax. It renews until you cancel.`
}
