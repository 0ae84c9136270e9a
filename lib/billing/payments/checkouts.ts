import { connectedProviders } from '@/lib/licensing/collectors'
import { changeGate } from '@/lib/licensing/gate-change'
import { HOUR_MS, MINUTE_MS } from '@/lib/platform/clock'
import { asSystem, type Context } from '@/lib/platform/context'
import { WayleaveError } from '@/lib/platform/errors'
import { lookupKey } from '@/lib/platform/fields'
import type { Checkout, Customer, Prisma } from '@/lib/platform/generated/client'
import { reasonOf } from '@/lib/platform/outage'
import { countAttempt } from '@/lib/platform/throttle'
import { forEachDue, PASS_SIZE } from '../each-due'
import { providerNamed } from '../providers/choose'
import type { CheckoutOrder, OnlinePayments } from '../providers/provider'
import { completeCheckout } from './checkout-completion'

// What becomes of a provider's page once it is open.

/** With less time left than this, a payer gets a new page. */
export const REUSE_MS = 35 * MINUTE_MS

/** What these were for can no longer be had, or has been had another way. */
const MOOT: Prisma.CheckoutWhereInput[] = [
  { purpose: 'license', license: { status: { not: 'pending' } } },
  { purpose: 'top_up', license: { status: 'ended' } },
]

/** How a payer came: a page is given again only to one who came the same way. */
export type Visit = Pick<Checkout, 'returnPath' | 'isGuest'>

export function noteFault({ db }: Context, id: string, fault: string): Promise<unknown> {
  return db.checkout.update({ where: { id }, data: { fault } })
}

export async function syncDueCheckouts(context: Context, stopping?: AbortSignal): Promise<void> {
  const { db, now, config } = context
  const at = new Date(now())
  // Few have a `syncAt`, and its index keeps this quick.
  await db.checkout.updateMany({
    where: { syncAt: { not: null }, status: 'open', expiresAt: { gt: at }, OR: MOOT },
    data: { expiresAt: at, syncAt: at },
  })
  const where = { syncAt: { lte: at }, provider: { in: connectedProviders(config) } }
  async function work(id: string): Promise<void> {
    const checkout = await db.checkout.findUniqueOrThrow({ where: { id } })
    // Whoever has changed it since has also said when it is next read.
    const { count } = await db.checkout.updateMany({
      where: { id, ...where, status: checkout.status, expiresAt: checkout.expiresAt },
      data: { syncAt: nextReadAt(onlineOf(context, checkout), checkout, now()) },
    })
    if (count > 0) await refreshCheckout(context, id)
  }
  const ids = await db.checkout.findMany({ where, select: { id: true }, orderBy: { syncAt: 'asc' }, take: PASS_SIZE })
  await forEachDue(
    context,
    { what: 'read a checkout', ids, work, postpone: (id, fault) => noteFault(context, id, fault) },
    stopping,
  )
}

/** Unless the read that is about to be made settles it. */
function nextReadAt(online: OnlinePayments, { status, createdAt }: Checkout, nowMs: number): Date | null {
  if (status === 'open') return new Date(nowMs + online.rereadAfterMs(nowMs - createdAt.getTime()))
  return status === 'expired' ? new Date(nowMs + HOUR_MS) : null
}

/** Money that was on its way when a page ended may still arrive. Nobody can have paid one that never had an address. */
function lateReadAt(
  { lateReadsAfterMs = [] }: OnlinePayments,
  { url, expiresAt }: Checkout,
  nowMs: number,
): Date | null {
  const readMs = lateReadsAfterMs.map((afterMs) => expiresAt.getTime() + afterMs).find((atMs) => atMs > nowMs)
  return url && readMs ? new Date(readMs) : null
}

/** A browser says that it is back from this page. That proves nothing, so it only has the worker ask sooner. */
export async function readCheckoutSoon(context: Context, checkoutId: string): Promise<void> {
  const at = new Date(context.now())
  const where = { id: lookupKey(checkoutId), status: 'open', syncAt: { gt: at } } as const
  if ((await context.db.checkout.count({ where })) === 0) return
  await countAttempt(context, ['early_read_by_checkout', where.id])
  await context.db.checkout.updateMany({ where, data: { syncAt: at } })
}

/** Ends the pages that are open for a license's first payment, as `closeCheckouts` does. */
export async function closeCheckoutsOf(context: Context, licenseId: string, except?: Visit): Promise<void> {
  await closeCheckouts(context, { licenseId, purpose: 'license' }, except)
}

/**
 * Ends these pages now, except one that `except` would be given again. One that has been paid counts instead, so that a
 * late webhook leaves nobody paying twice, or with a balance and no license.
 */
export async function closeCheckouts(
  context: Context,
  which: Prisma.CheckoutWhereInput,
  except?: Visit,
): Promise<{ wasPaid: boolean }> {
  const { db, log, config } = context
  const at = new Date(context.now())
  const reusable = except && { ...except, expiresAt: { gt: new Date(at.getTime() + REUSE_MS) } }
  const where = { ...which, status: 'open', provider: { in: connectedProviders(config) }, NOT: reusable } as const
  let wasPaid = false
  for (const { id } of await db.checkout.updateManyAndReturn({ where, data: { expiresAt: at, syncAt: at } })) {
    await refreshCheckout(asSystem(context), id).catch((error: unknown) =>
      log.error({ reason: reasonOf(error) }, 'a payment page could not be closed'),
    )
    const { status } = await db.checkout.findUniqueOrThrow({ where: { id } })
    wasPaid ||= status === 'complete'
    if (status !== 'open') continue
    throw new WayleaveError(
      'provider_unavailable',
      'The payment provider has not said whether this was paid, so nothing was done. Try again in a minute.',
    )
  }
  return { wasPaid }
}

/** Asks the provider how a checkout stands, and acts on that once. Nothing that a browser says counts here. */
export async function refreshCheckout(context: Context, id: string): Promise<void> {
  const { db, now } = context
  const checkout = await db.checkout.findUniqueOrThrow({ where: { id }, include: { customer: true } })
  // One that we took for expired is still read when the provider speaks of it: money is never turned away.
  if (checkout.status === 'complete') return
  const [online, order] = [onlineOf(context, checkout), orderOf(context, checkout)]
  const state =
    checkout.expiresAt.getTime() <= now() ? await online.closeCheckout(order) : await online.readCheckout(order)
  // Why a page never opened stays on record.
  if (checkout.fault && checkout.url) await db.checkout.update({ where: { id }, data: { fault: null } })
  if (state.status === 'open') return

  const where = { id, status: { not: 'complete' } } as const
  if (state.status === 'expired') {
    await db.checkout.updateMany({ where, data: { status: 'expired', syncAt: lateReadAt(online, checkout, now()) } })
    return
  }
  await changeGate(context, async (step) => {
    const { count } = await step.tx.checkout.updateMany({ where, data: { status: 'complete', syncAt: null } })
    if (count > 0) await completeCheckout(step, checkout, state)
  })
}

export function onlineOf(context: Context, { provider }: Pick<Checkout, 'provider'>): OnlinePayments {
  const { online } = providerNamed(context, provider)
  if (!online) throw new Error(`${provider} has no payment page`)
  return online
}

export function orderOf({ config }: Context, checkout: Checkout & { customer: Customer }): CheckoutOrder {
  const { id, externalId, customer: payer, currency, amountMicros, description, expiresAt, isGuest } = checkout
  const cancelUrl = `${config.portalUrl}${checkout.returnPath}`
  return {
    id,
    externalId,
    payer,
    currency,
    amountMicros,
    description,
    expiresAt,
    isGuest,
    cancelUrl,
    returnUrl: `${cancelUrl}?checkout=${id}`,
  }
}
