import { z } from 'zod'
import type { Context } from '@/lib/platform/context'
import { WayleaveError } from '@/lib/platform/errors'
import { lookupKey } from '@/lib/platform/fields'
import type { CheckoutStatus, Invoice, InvoiceStatus } from '@/lib/platform/generated/client'
import { secretsMatch } from '@/lib/platform/secrets'
import { toDecimal } from '@/lib/pricing/money'
import { requireInvoiceAccess } from '../invoices/invoices'
import type { Buyer } from '../invoices/parties'
import { collectableBy } from '../providers/choose'
import { openInvoicePage, refuseUnlessOpen } from './invoice-page'
import { linkCollectorOf, payLinkOf, payLinkPath, payLinkToken } from './pay-link-offer'

export interface PayLink {
  invoiceId: string
  token: string
}

export interface PayLinkPage {
  number: string
  status: InvoiceStatus
  /** Only while the link can pay it: an old mail then tells nothing more. */
  offer: { provider: string; billedTo: string; currency: string; amount: string; dueAt: string } | null
  /** The link of the invoice that takes its place. */
  replacementPath: string | null
  /** Of the provider's page that the browser says it is back from. */
  checkoutStatus: CheckoutStatus | null
}

export const payLinkView = z
  .object({ url: z.string().nullable().describe('Null unless the invoice is open, and can be paid through AirPay.') })
  .meta({ id: 'PayLink' })

/** For passing on to whoever pays. */
export async function getPayLink(context: Context, invoiceId: string): Promise<z.output<typeof payLinkView>> {
  const invoice = await requireInvoiceAccess(context, invoiceId, 'viewer')
  return { url: (await payLinkOf({ tx: context.db, config: context.config }, invoice))?.url ?? null }
}

/** Changes nothing and calls nobody, so a mail scanner may ask for it. */
export async function readPayLink(context: Context, link: PayLink, checkoutId = ''): Promise<PayLinkPage> {
  const { db, config } = context
  const invoice = await requireLinked(context, link)
  const { id, number, status, currency, dueMicros, dueAt } = invoice
  const collector = await linkCollectorOf({ tx: db, config }, invoice)
  const replacement = await db.invoice.findUnique({ where: { replacesId: id } })
  const checkout = await db.checkout.findFirst({ where: { id: lookupKey(checkoutId), invoiceId: id } })
  return {
    number,
    status,
    offer: collector && {
      provider: collector.provider,
      billedTo: (invoice.buyer as Buyer).name,
      currency,
      amount: toDecimal(collectableBy(collector, dueMicros, currency), currency),
      dueAt: dueAt.toISOString(),
    },
    replacementPath: replacement && payLinkPath(config, replacement.id),
    checkoutStatus: checkout?.status ?? null,
  }
}

/** The provider's page. Null if an earlier one turns out to have been paid. */
export async function payByLink(context: Context, link: PayLink): Promise<string | null> {
  const { db, config } = context
  const invoice = await requireLinked(context, link)
  refuseUnlessOpen(invoice)
  const collector = await linkCollectorOf({ tx: db, config }, invoice)
  if (!collector) throw new WayleaveError('conflict', `${invoice.number} cannot be paid through this link now.`)
  return openInvoicePage(context, invoice.id, collector, { returnPath: payLinkPath(config, invoice.id), isGuest: true })
}

async function requireLinked({ db, config }: Context, { invoiceId, token }: PayLink): Promise<Invoice> {
  const invoice =
    secretsMatch(token, payLinkToken(config, invoiceId)) &&
    (await db.invoice.findFirst({ where: { id: invoiceId, customer: { erasedAt: null } } }))
  if (!invoice) throw new WayleaveError('not_found', 'This link leads to no invoice.')
  return invoice
}
