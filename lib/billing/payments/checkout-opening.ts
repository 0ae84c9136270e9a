import { connectedProviders, pageCollectorOf } from '@/lib/licensing/collectors'
import { change } from '@/lib/platform/change'
import type { Context } from '@/lib/platform/context'
import { isWayleaveError, WayleaveError } from '@/lib/platform/errors'
import type { Checkout } from '@/lib/platform/generated/client'
import { newId } from '@/lib/platform/ids'
import { reasonOf } from '@/lib/platform/outage'
import { countAttempt } from '@/lib/platform/throttle'
import { collectableBy } from '../providers/choose'
import { PaymentRefused } from '../providers/provider'
import { noteFault, onlineOf, orderOf, REUSE_MS } from './checkouts'

export type Wanted = Pick<
  Checkout,
  'customerId' | 'purpose' | 'provider' | 'currency' | 'amountMicros' | 'description' | 'returnPath'
> &
  Partial<Pick<Checkout, 'licenseId' | 'invoiceId' | 'creditMicros' | 'isGuest'>>

/** The provider's page for this payment. Asking twice gives the same page; asking for another amount ends the old one. */
export async function openCheckout(context: Context, wanted: Wanted): Promise<string> {
  try {
    return await openPage(context, wanted)
  } catch (error) {
    const instead =
      isWayleaveError(error) && error.cause instanceof PaymentRefused && (await elsewhere(context, wanted))
    if (!instead) throw error
    return openPage(context, instead)
  }
}

/** A saved card comes first in every currency, also in one that its provider turns out not to take. */
async function elsewhere({ db, config }: Context, wanted: Wanted): Promise<Wanted | null> {
  const { customerId, currency, provider } = wanted
  const collector = pageCollectorOf(
    config,
    await db.customer.findUniqueOrThrow({ where: { id: customerId } }),
    currency,
  )
  if (!collector || collector.provider === provider) return null
  const amountMicros = collectableBy(collector, wanted.amountMicros, currency)
  return amountMicros > 0n ? { ...wanted, provider: collector.provider, amountMicros } : null
}

async function openPage(context: Context, wanted: Wanted): Promise<string> {
  const { db, now, config } = context
  const { customerId, purpose, licenseId = null, invoiceId = null } = wanted
  const online = onlineOf(context, wanted)
  // Whoever holds an invoice's link must not be able to use up the customer's own tries.
  await countAttempt(
    context,
    wanted.isGuest && invoiceId ? ['pay_link_by_invoice', invoiceId] : ['provider_visit_by_customer', customerId],
  )
  const checkout = await change(context, async ({ tx, at, audit }) => {
    await tx.$executeRaw`SELECT pg_advisory_xact_lock(hashtext(${customerId}))`
    const forSameThing = { customerId, purpose, licenseId, invoiceId, status: 'open' } as const
    const { provider, ...terms } = wanted
    const fit = {
      ...forSameThing,
      isGuest: false,
      ...terms,
      expiresAt: { gt: new Date(at.getTime() + REUSE_MS) },
      // Another provider's page may have been paid a moment ago, so it is not replaced for that alone.
      OR: [{ provider }, { provider: { in: connectedProviders(config) }, url: { not: null } }],
    }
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
      return await online.openCheckout(orderOf(context, checkout))
    } catch (error) {
      await noteFault(context, id, reasonOf(error))
      throw error
    }
  })
  // Two presses at once may each have made a page. Only the stored one is watched, so both get that.
  await db.checkout.updateMany({ where: { id, externalId: null }, data: { ...page, fault: null } })
  const { status, url, expiresAt } = await db.checkout.findUniqueOrThrow({ where: { id } })
  if (url && status === 'open' && expiresAt.getTime() > now()) return url
  throw new WayleaveError('conflict', 'What is to be paid has just changed. Try again.')
}

/** For a call that a person waits on. The provider's own words are for the operator's log. */
export async function askProvider<Answer>({ log }: Context, call: () => Promise<Answer>): Promise<Answer> {
  try {
    return await call()
  } catch (error) {
    if (error instanceof PaymentRefused) {
      throw new WayleaveError('conflict', `${error.message} Ask the publisher to let you pay by bank transfer.`, {
        cause: error,
      })
    }
    log.error({ reason: reasonOf(error) }, 'the payment provider failed')
    throw new WayleaveError(
      'provider_unavailable',
      'The payment page could not be opened. Nothing was charged. Try again in a minute.',
      { cause: error },
    )
  }
}
