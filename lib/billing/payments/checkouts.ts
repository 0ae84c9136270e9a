import { changeGate } from '@/lib/licensing/gate-change'
import { change } from '@/lib/platform/change'
import { MINUTE_MS } from '@/lib/platform/clock'
import { asSystem, type Context } from '@/lib/platform/context'
import { WayleaveError } from '@/lib/platform/errors'
import type { Checkout, Customer, Prisma } from '@/lib/platform/generated/client'
import { newId } from '@/lib/platform/ids'
import { reasonOf } from '@/lib/platform/outage'
import { countAttempt } from '@/lib/platform/throttle'
import { forEachDue, PASS_SIZE } from '../each-due'
import { providerNamed } from '../providers/choose'
import { type CheckoutOrder, type OnlinePayments, PaymentRefused } from '../providers/provider'
import { completeCheckout } from './checkout-completion'

/** With less time left than this, a payer gets a new page. */
const REUSE_MS = 35 * MINUTE_MS
/** How often an open checkout is read, in case it was paid and no webhook came. */
const REREAD_MS = 5 * MINUTE_MS

/** What these were for can no longer be had, or has been had another way. */
const MOOT: Prisma.CheckoutWhereInput[] = [
  { purpose: 'license', license: { status: { not: 'pending' } } },
  { purpose: 'top_up', license: { status: 'ended' } },
]

export type Wanted = Pick<
  Checkout,
  'customerId' | 'purpose' | 'provider' | 'currency' | 'amountMicros' | 'description' | 'returnPath'
> &
  Partial<Pick<Checkout, 'licenseId' | 'invoiceId' | 'creditMicros' | 'isGuest'>>

type CheckoutRow = Checkout & { customer: Customer }

/** The provider's page for this payment. Asking twice gives the same page; asking for another amount ends the old one. */
export async function openCheckout(context: Context, wanted: Wanted): Promise<string> {
  const { customerId, purpose, provider, licenseId = null, invoiceId = null } = wanted
  const online = onlineOf(context, wanted)
  await countAttempt(context, ['provider_visit_by_customer', customerId])
  const checkout = await change(context, async ({ tx, at, audit }) => {
    await tx.$executeRaw`SELECT pg_advisory_xact_lock(hashtext(${customerId}))`
    const forSameThing = { customerId, purpose, provider, licenseId, invoiceId, status: 'open' } as const
    const fit = { ...forSameThing, isGuest: false, ...wanted, expiresAt: { gt: new Date(at.getTime() + REUSE_MS) } }
    const known = await tx.checkout.findFirst({ where: fit, include: { customer: true } })
    if (known) return known
    await tx.checkout.updateMany({ where: forSameThing, data: { expiresAt: at, syncAt: at } })
    const times = {
      createdAt: at,
      expiresAt: new Date(at.getTime() + online.pageLifeMs),
      syncAt: new Date(at.getTime() + online.rereadAfterMs(0)),
    }
    const made = await tx.checkout.create({
      data: { id: newId('cko'), ...wanted, status: 'open', ...times },
      include: { customer: true },
    })
    const summary = `Opened a checkout for ${made.customer.name}: ${made.description}.`
    await audit({ action: 'checkout.opened', subjectId: invoiceId ?? licenseId ?? customerId, customerId, summary })
    return made
  })
  if (checkout.url) return checkout.url

  const { id } = checkout
  const page = await askProvider(context, async () => {
    try {
      return await onlineOf(context, checkout).openCheckout(orderOf(context, checkout))
    } catch (error) {
      await noteFault(context, id, reasonOf(error))
      throw error
    }
  })
  const { status } = await context.db.checkout.update({ where: { id }, data: { ...page, fault: null } })
  // The worker no longer watches it, so nobody may be sent there.
  if (status !== 'open') throw new WayleaveError('conflict', 'What is to be paid has just changed. Try again.')
  return page.url
}

function noteFault({ db }: Context, id: string, fault: string): Promise<unknown> {
  return db.checkout.update({ where: { id }, data: { fault } })
}

/** For a call that a person waits on. The provider's own words are for the operator's log. */
export async function askProvider<Answer>({ log }: Context, call: () => Promise<Answer>): Promise<Answer> {
  try {
    return await call()
  } catch (error) {
    if (error instanceof PaymentRefused) {
      throw new WayleaveError('conflict', `${error.message} Ask the publisher to let you pay by bank transfer.`)
    }
    log.error({ reason: reasonOf(error) }, 'the payment provider failed')
    throw new WayleaveError(
      'provider_unavailable',
      'The payment page could not be opened. Nothing was charged. Try again in a minute.',
      { cause: error },
    )
  }
}

export async function syncDueCheckouts(context: Context, stopping?: AbortSignal): Promise<void> {
  const { db, now } = context
  const at = new Date(now())
  // Only open ones have a `syncAt`, and its index keeps this quick.
  await db.checkout.updateMany({
    where: { syncAt: { not: null }, expiresAt: { gt: at }, OR: MOOT },
    data: { expiresAt: at, syncAt: at },
  })
  const where = { status: 'open', syncAt: { lte: at } } as const
  async function work(id: string): Promise<void> {
    const { count } = await db.checkout.updateMany({
      where: { id, ...where },
      data: { syncAt: new Date(now() + REREAD_MS) },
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

/**
 * Ends the pages that are open for a license's first payment, now. One that has been paid counts instead, so that a
 * late webhook leaves nobody paying twice, or with a balance and no license.
 */
export async function closeCheckoutsOf(
  context: Context,
  licenseId: string,
  except?: Pick<Checkout, 'returnPath' | 'isGuest'>,
): Promise<void> {
  const { db, log } = context
  const at = new Date(context.now())
  const where = { licenseId, purpose: 'license', status: 'open', NOT: except } as const
  for (const { id } of await db.checkout.updateManyAndReturn({ where, data: { expiresAt: at, syncAt: at } })) {
    await refreshCheckout(asSystem(context), id).catch((error: unknown) =>
      log.error({ reason: reasonOf(error) }, 'a payment page could not be closed'),
    )
    if ((await db.checkout.count({ where: { id, status: 'open' } })) === 0) continue
    throw new WayleaveError(
      'provider_unavailable',
      'The payment provider has not said whether this was paid, so nothing was done. Try again in a minute.',
    )
  }
}

/** Asks the provider how a checkout stands, and acts on that once. Nothing that a browser says counts here. */
export async function refreshCheckout(context: Context, id: string): Promise<void> {
  const checkout = await context.db.checkout.findUniqueOrThrow({ where: { id }, include: { customer: true } })
  // One that we took for expired is still read when the provider speaks of it: money is never turned away.
  if (checkout.status === 'complete') return
  const [online, order] = [onlineOf(context, checkout), orderOf(context, checkout)]
  const state =
    checkout.expiresAt.getTime() <= context.now() ? await online.closeCheckout(order) : await online.readCheckout(order)
  // Why a page never opened stays on record.
  if (checkout.fault && checkout.url) await context.db.checkout.update({ where: { id }, data: { fault: null } })
  if (state.status === 'open' || state.status === checkout.status) return

  await changeGate(context, async (step) => {
    const { count } = await step.tx.checkout.updateMany({
      where: { id, status: { not: 'complete' } },
      data: { status: state.status, syncAt: null },
    })
    if (count > 0 && state.status === 'complete') await completeCheckout(step, checkout, state)
  })
}

function onlineOf(context: Context, { provider }: Pick<Checkout, 'provider'>): OnlinePayments {
  const { online } = providerNamed(context, provider)
  if (!online) throw new Error(`${provider} has no payment page`)
  return online
}

function orderOf({ config }: Context, checkout: CheckoutRow): CheckoutOrder {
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
