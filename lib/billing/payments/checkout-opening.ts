import { connectedCollectors, pageCollectorOf } from '@/lib/licensing/collectors'
import { change } from '@/lib/platform/change'
import type { Context } from '@/lib/platform/context'
import { isWayleaveError, WayleaveError } from '@/lib/platform/errors'
import type { Checkout, Prisma } from '@/lib/platform/generated/client'
import { newId } from '@/lib/platform/ids'
import { reasonOf } from '@/lib/platform/outage'
import { countAttempt } from '@/lib/platform/throttle'
import { collectableBy } from '../providers/choose'
import { PaymentRefused } from '../providers/provider'
import { closeCheckouts, noteFault, onlineOf, orderOf, REUSE_MS } from './checkouts'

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

function forSameThing({ customerId, purpose, licenseId = null, invoiceId = null }: Wanted): Prisma.CheckoutWhereInput {
  return { customerId, purpose, licenseId, invoiceId, status: 'open' }
}

/** The pages that can be given again. */
function fitting({ config, now }: Context, wanted: Wanted): Prisma.CheckoutWhereInput {
  const { provider, amountMicros, ...terms } = wanted
  // Another provider's page may be in the payer's hands, so it is not replaced for that alone.
  const others = connectedCollectors(config)
    .filter((one) => one.provider !== provider)
    .map((one) => ({
      provider: one.provider,
      amountMicros: collectableBy(one, amountMicros, wanted.currency),
      url: { not: null },
    }))
  return {
    ...forSameThing(wanted),
    isGuest: false,
    ...terms,
    expiresAt: { gt: new Date(now() + REUSE_MS) },
    OR: [{ provider, amountMicros }, ...others],
  }
}

async function openPage(context: Context, wanted: Wanted): Promise<string> {
  const { db, now } = context
  const { customerId, purpose, licenseId, invoiceId } = wanted
  const online = onlineOf(context, wanted)
  // Whoever holds an invoice's link must not be able to use up the customer's own tries.
  await countAttempt(
    context,
    wanted.isGuest && invoiceId ? ['pay_link_by_invoice', invoiceId] : ['provider_visit_by_customer', customerId],
  )
  // A top-up for another amount is another purchase. These two are owed once.
  if (purpose === 'license' || purpose === 'invoice') {
    const outdated = { ...forSameThing(wanted), url: { not: null }, AND: { NOT: fitting(context, wanted) } }
    const { wasPaid } = await closeCheckouts(context, outdated)
    if (wasPaid) throw new WayleaveError('conflict', 'An earlier page for this has just been paid. Reload to see it.')
  }
  const checkout = await change(context, async ({ tx, at, audit }) => {
    await tx.$executeRaw`SELECT pg_advisory_xact_lock(hashtext(${customerId}))`
    const known = await tx.checkout.findFirst({ where: fitting(context, wanted), include: { customer: true } })
    if (known) return known
    await tx.checkout.updateMany({ where: forSameThing(wanted), data: { expiresAt: at, syncAt: at } })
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
