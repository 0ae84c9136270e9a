import { listBalanceEntries, listCreditEntries } from '@/lib/billing/adjustments'
import { getInvoice, listInvoices } from '@/lib/billing/invoices/invoices'
import { listRewardEntries } from '@/lib/billing/loyalty/reports'
import { getStanding } from '@/lib/billing/loyalty/standing'
import { listPayments } from '@/lib/billing/payments/payments'
import { getBillingProfile } from '@/lib/billing/profile'
import { listPurchases } from '@/lib/billing/purchases/records'
import { listDeliveries } from '@/lib/bulk/deliveries'
import { listOrders } from '@/lib/commerce/orders/records'
import { listAudits } from '@/lib/contracts/audits'
import { listAgreements } from '@/lib/contracts/history'
import { documentPdf } from '@/lib/documents/documents'
import type { DocumentName } from '@/lib/documents/links'
import { listLinks } from '@/lib/identity/agents/links'
import { listInvitations } from '@/lib/identity/invitations'
import { listLabTokens } from '@/lib/identity/lab-tokens'
import { listMembers } from '@/lib/identity/members'
import { listClients } from '@/lib/licensing/clients/clients'
import { getCustomer } from '@/lib/licensing/customers'
import { listDiscounts } from '@/lib/licensing/discounts/discounts'
import { listKeys } from '@/lib/licensing/keys'
import { getLicense, listLicenses } from '@/lib/licensing/licenses'
import { listPlanChanges } from '@/lib/licensing/plan-changes/list'
import { listBindings } from '@/lib/licensing/signing-keys/bindings'
import type { Context } from '@/lib/platform/context'
import type { List } from '@/lib/platform/paging'
import { listSubscribers } from '@/lib/subscribers/subscribers'
import { listErasureRequests } from '../erasure/requests'
import { allOf, jsonFile, jsonListFile } from './formats'
import type { ZipFile } from './zip'

// `lab` is a context that sees one customer as its own members do, so each file is what the API would answer them.

const LISTS: Record<string, (lab: Context, query: object) => Promise<List<unknown>>> = {
  keys: listKeys,
  agents: listLinks,
  memberships: listSubscribers,
  'plan-changes': listPlanChanges,
  discounts: listDiscounts,
  payments: listPayments,
  checkouts: listPurchases,
  orders: listOrders,
  'bulk-deliveries': listDeliveries,
  audits: listAudits,
  'erasure-requests': listErasureRequests,
}

const LISTS_OF_CUSTOMER: Record<string, (lab: Context, customerId: string, query: object) => Promise<List<unknown>>> = {
  members: listMembers,
  invitations: listInvitations,
  'api-tokens': listLabTokens,
  balance: listBalanceEntries,
  rewards: listRewardEntries,
}

const LISTS_OF_LICENSE: typeof LISTS_OF_CUSTOMER = {
  credit_entries: listCreditEntries,
  clients: listClients,
  signing_keys: listBindings,
}

export async function* recordFiles(lab: Context, customerId: string): AsyncGenerator<ZipFile, void> {
  yield jsonFile('profile.json', {
    ...(await getCustomer(lab, customerId)),
    billing: await getBillingProfile(lab, customerId),
    loyalty: await getStanding(lab, customerId),
  })
  for (const [name, list] of Object.entries(LISTS_OF_CUSTOMER)) {
    yield jsonListFile(
      `${name}.json`,
      allOf((page) => list(lab, customerId, page)),
    )
  }
  for (const [name, list] of Object.entries(LISTS)) {
    yield jsonListFile(
      `${name}.json`,
      allOf((page) => list(lab, page)),
    )
  }
  yield jsonListFile('licenses.json', licensesOf(lab, customerId))
  yield jsonListFile('invoices.json', invoicesOf(lab, customerId))
}

async function* licensesOf(lab: Context, customerId: string): AsyncGenerator<object, void> {
  for await (const { id } of allOf((page) => listLicenses(lab, { ...page, customer_id: customerId }))) {
    const lists: Record<string, unknown[]> = {}
    for (const [name, list] of Object.entries(LISTS_OF_LICENSE)) {
      lists[name] = []
      for await (const entry of allOf((page) => list(lab, id, page))) lists[name].push(entry)
    }
    yield { ...(await getLicense(lab, id)), agreements: (await listAgreements(lab, id)).data, ...lists }
  }
}

async function* invoicesOf(lab: Context, customerId: string): AsyncGenerator<object, void> {
  for await (const { id } of allOf((page) => listInvoices(lab, { ...page, customer_id: customerId }))) {
    yield await getInvoice(lab, id)
  }
}

/** Every invoice, credit note and receipt, and each set of terms that a license has had, as a PDF. */
export async function* documentFiles(lab: Context, customerId: string): AsyncGenerator<ZipFile, void> {
  const { db } = lab
  const ids = { select: { id: true }, orderBy: { id: 'asc' } } as const
  async function pdf(name: DocumentName, input?: { at: string }, suffix = ''): Promise<ZipFile> {
    const { fileName, bytes } = await documentPdf(lab, name, input)
    return { name: `${name.kind}/${fileName.replace(/\.pdf$/, suffix)}.pdf`, content: [bytes], isCompressed: true }
  }

  for (const { id } of await db.invoice.findMany({ where: { customerId }, ...ids })) yield pdf({ kind: 'invoices', id })
  for (const { id } of await db.creditNote.findMany({ where: { invoice: { customerId } }, ...ids })) {
    yield pdf({ kind: 'credit-notes', id })
  }
  for (const { id } of await db.payment.findMany({ where: { customerId }, ...ids })) yield pdf({ kind: 'receipts', id })
  for (const { id } of await db.license.findMany({ where: { customerId }, ...ids })) {
    for (const [place, { effective_at }] of (await listAgreements(lab, id)).data.entries()) {
      yield pdf({ kind: 'agreements', id }, { at: effective_at }, `-${place + 1}`)
    }
  }
}
