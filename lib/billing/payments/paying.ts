import { z } from 'zod'
import { requireCustomerId, requireLicenseAccess, requireOwnerOrAdmin } from '@/lib/licensing/access'
import { collectorOf } from '@/lib/licensing/collectors'
import { refuseIfErased } from '@/lib/licensing/customers'
import { changeGate } from '@/lib/licensing/gate-change'
import { moveLicense } from '@/lib/licensing/license-moves'
import { loadLicense } from '@/lib/licensing/licenses'
import { priceOfLicense } from '@/lib/licensing/offer'
import type { Context } from '@/lib/platform/context'
import { fieldError, WayleaveError } from '@/lib/platform/errors'
import { parseInput } from '@/lib/platform/input'
import { countAttempt } from '@/lib/platform/throttle'
import { MAX_LIMIT_MICROS } from '@/lib/pricing/budget'
import { amountField, formatMicros, readPayable } from '@/lib/pricing/money'
import { isFree } from '@/lib/pricing/price'
import { loadBooks } from '../books'
import { draftInvoice } from '../draft'
import { requireInvoiceAccess } from '../invoices/invoices'
import { figuresOf, issueInvoice } from '../invoices/issue'
import { invoiceLink } from '../invoices/mail'
import { withoutDates } from '../optional-invoices'
import { collectableBy, providerNamed } from '../providers/choose'
import { providerLabel } from '../providers/labels'
import { draftTopUp } from '../top-up-draft'
import { askProvider, openCheckout, type Wanted } from './checkout-opening'
import { closeCheckoutsOf, type Visit } from './checkouts'
import { dealOfLicense, reasonToSignIn, refuseGuest } from './guests'
import { openInvoicePage, refuseUnlessOpen } from './invoice-page'

// What a customer does to pay. Each answers with where the person goes next.

const MAX_UNPAID_TOP_UPS = 3

export const nextStepView = z
  .object({
    next: z.enum(['checkout', 'invoice', 'license', 'cards']),
    url: z.string().describe("The provider's page for checkout and cards; otherwise a page of the lab's dashboard."),
    invoice_id: z.string().nullable(),
  })
  .meta({ id: 'NextStep' })
export type NextStep = z.output<typeof nextStepView>

export const topUpInput = z.strictObject({ amount: amountField.describe('The credit to buy, before tax.') })

function toInvoice({ config }: Pick<Context, 'config'>, invoiceId: string): NextStep {
  return { next: 'invoice', url: invoiceLink(config.portalUrl, invoiceId), invoice_id: invoiceId }
}

async function follow(context: Context, step: NextStep | Wanted): Promise<NextStep> {
  return 'next' in step
    ? step
    : { next: 'checkout', url: await openCheckout(context, step), invoice_id: step.invoiceId ?? null }
}

/**
 * For an approved license that waits for its first payment: a checkout, or an invoice to pay by transfer. The provider's
 * page leads back to the license's, unless `visit` names another. For a guest, only a fresh payment will do.
 */
export async function payForLicense(
  context: Context,
  licenseId: string,
  visit: Partial<Visit> = {},
): Promise<NextStep> {
  const { id, customerId } = await requireLicenseAccess(context, licenseId, 'admin')
  const { returnPath = `/dashboard/licenses/${id}`, isGuest = false } = visit
  await closeCheckoutsOf(context, id, { returnPath, isGuest })

  const step = await changeGate(context, async (step): Promise<NextStep | Wanted> => {
    const { tx, at, config } = step
    const license = await loadLicense(tx, id)
    if (license.status !== 'pending' || !license.approvedAt) {
      const state =
        license.status === 'pending'
          ? 'waiting for approval. Nothing is charged before that'
          : `${license.status}, and waits for no first payment`
      throw new WayleaveError('conflict', `This license is ${state}.`)
    }
    if (isGuest) refuseGuest(await reasonToSignIn(step, await dealOfLicense(tx, license, at)))
    const issued = await tx.invoice.findFirst({ where: { licenseId: id, kind: 'first', status: 'open' } })
    if (issued) return toInvoice(step, issued.id)

    const asOfMs = at.getTime()
    const draft = license.trialDays > 0 ? null : draftInvoice(await loadBooks(tx, id, asOfMs), { asOfMs, usage: null })
    const { currency } = priceOfLicense(license)
    const collector = await collectorOf(step, license.customer, currency)
    if (draft && collector.way === 'transfer') {
      return toInvoice(
        step,
        (await issueInvoice(step, { licenseId: id, kind: 'first', draft: withoutDates(draft) })).id,
      )
    }
    const amountMicros = draft
      ? collectableBy(collector, (await figuresOf(step, license, draft, false)).dueMicros, currency)
      : 0n
    if (amountMicros > 0n || (collector.way === 'card' && !collector.card)) {
      const description = `${license.planVersion.name} license${draft ? `, first ${priceOfLicense(license).interval}` : ''}`
      return {
        customerId,
        licenseId: id,
        purpose: 'license',
        provider: collector.provider,
        currency,
        amountMicros,
        description,
        returnPath,
        isGuest,
      }
    }
    await moveLicense(step, license, 'started')
    return { next: 'license', url: `${config.portalUrl}${returnPath}`, invoice_id: null }
  })
  return follow(context, step)
}

/** A checkout for what is due. Where the provider saves cards, the one used there pays later invoices. */
export async function payInvoice(context: Context, invoiceId: string): Promise<NextStep> {
  const { db, config } = context
  const invoice = await requireInvoiceAccess(context, invoiceId, 'admin')
  const { id, customerId, currency } = invoice
  refuseUnlessOpen(invoice)
  const customer = await db.customer.findUniqueOrThrow({ where: { id: customerId } })
  const collector = await collectorOf({ tx: db, config }, customer, currency)
  const url = await openInvoicePage(context, id, collector, { returnPath: `/dashboard/invoices/${id}`, isGuest: false })
  return url ? { next: 'checkout', url, invoice_id: id } : toInvoice(context, id)
}

/** Buys prepaid credit. It counts from the moment that it is paid. */
export async function topUpCredit(context: Context, licenseId: string, input: unknown): Promise<NextStep> {
  const { id, customerId } = await requireLicenseAccess(context, licenseId, 'admin')
  requireOwnerOrAdmin(context.caller, customerId, 'buy credit')
  const { amount } = parseInput(topUpInput, input)

  const step = await changeGate(context, async (step): Promise<NextStep | Wanted> => {
    const { tx } = step
    const license = await loadLicense(tx, id)
    const price = priceOfLicense(license)
    const { currency, prepaid } = price
    if (isFree(price)) throw new WayleaveError('conflict', 'This license is free, so it needs no credit.')
    if (!prepaid)
      throw new WayleaveError('conflict', 'This license pays for its usage afterwards, so it needs no credit.')
    if (license.status !== 'active')
      throw new WayleaveError('conflict', `This license is ${license.status}, so it cannot be topped up.`)
    const creditMicros = readPayable('amount', amount, currency)
    if (creditMicros > MAX_LIMIT_MICROS)
      throw fieldError('amount', `Use at most ${formatMicros(MAX_LIMIT_MICROS, currency)}.`)

    const draft = draftTopUp(license, creditMicros, currency)
    const { dueMicros } = await figuresOf(step, license, draft, false)
    const collector = await collectorOf(step, license.customer, currency)
    if (collector.way !== 'transfer' && dueMicros > 0n) {
      const amountMicros = collectableBy(collector, dueMicros, currency)
      if (amountMicros === 0n) {
        const least =
          collector.way === 'card' ? 'a card can be charged' : `${providerLabel(collector.provider)} can take`
        throw fieldError('amount', `This is less than ${least}. Buy more at once.`)
      }
      const words = {
        description: `${formatMicros(creditMicros, currency)} of prepaid credit`,
        returnPath: `/dashboard/licenses/${id}`,
      }
      return {
        customerId,
        licenseId: id,
        purpose: 'top_up',
        provider: collector.provider,
        currency,
        amountMicros,
        creditMicros,
        ...words,
      }
    }
    if ((await tx.invoice.count({ where: { licenseId: id, kind: 'top_up', status: 'open' } })) >= MAX_UNPAID_TOP_UPS) {
      throw new WayleaveError(
        'conflict',
        `${MAX_UNPAID_TOP_UPS} top-ups are still unpaid. Pay one, or ask the publisher to void it.`,
      )
    }
    return toInvoice(step, (await issueInvoice(step, { licenseId: id, kind: 'top_up', draft })).id)
  })
  return follow(context, step)
}

/** The provider's page for the customer's cards; or, while it has none, a checkout that saves one and charges nothing. */
export async function manageCards(context: Context, customerId: string): Promise<NextStep> {
  const { db, config } = context
  const id = await requireCustomerId(context, customerId, 'admin')
  requireOwnerOrAdmin(context.caller, id, 'manage its cards')
  await refuseIfErased(db, id)
  const customer = await db.customer.findUniqueOrThrow({ where: { id } })
  const { provider, card } = await collectorOf({ tx: db, config }, customer, null)
  const { cards } = providerNamed(context, provider)
  if (!cards)
    throw new WayleaveError('conflict', `No card can be saved for ${customer.name}. Each invoice says how it is paid.`)
  const returnPath = '/dashboard/billing'
  if (!card) {
    const latest = await db.license.findFirst({
      where: { customerId: id },
      include: { planVersion: true },
      orderBy: { id: 'desc' },
    })
    const currency = latest ? priceOfLicense(latest).currency : 'USD'
    return follow(context, {
      customerId: id,
      purpose: 'card',
      provider,
      currency,
      amountMicros: 0n,
      description: 'Saving a card',
      returnPath,
    })
  }
  await countAttempt(context, ['provider_visit_by_customer', id])
  return {
    next: 'cards',
    url: await askProvider(context, () => cards.manageCardsUrl(customer, `${config.portalUrl}${returnPath}`)),
    invoice_id: null,
  }
}
