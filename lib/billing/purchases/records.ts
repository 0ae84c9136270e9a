import { ownedRecord, visibleCustomers } from '@/lib/licensing/access'
import { requireStaff } from '@/lib/platform/caller'
import { DAY_MS } from '@/lib/platform/clock'
import type { Context } from '@/lib/platform/context'
import type { Transaction } from '@/lib/platform/database'
import { WayleaveError } from '@/lib/platform/errors'
import { lookupKey } from '@/lib/platform/fields'
import type { Prisma } from '@/lib/platform/generated/client'
import { containing, type List, mapList, parseQuery, readList } from '@/lib/platform/paging'
import {
  PURCHASE_PARTS,
  type PurchaseRow,
  type PurchaseView,
  purchaseQuery,
  toPurchaseView,
  withStatus,
} from './schemas'

const UNCONFIRMED_KEPT_MS = 30 * DAY_MS
/** Anyone can open one, and it may name a person who never came. Its idempotency keys go with it, so no sooner. */
const UNCLAIMED_KEPT_MS = 2 * DAY_MS

function findPurchase(db: Transaction, id: string): Promise<PurchaseRow | null> {
  return db.purchase.findUnique({ where: { id: lookupKey(id) }, include: PURCHASE_PARTS })
}

/** Checks nobody. */
export async function loadPurchase(db: Transaction, id: string): Promise<PurchaseRow> {
  const purchase = await findPurchase(db, id)
  if (!purchase) throw new WayleaveError('not_found', 'There is no such checkout.')
  return purchase
}

/** Until the transaction ends. Whatever changes an open checkout takes this first. */
export async function lockPurchase(tx: Transaction, id: string): Promise<void> {
  await tx.$executeRaw`SELECT FROM purchases WHERE id = ${id} FOR UPDATE`
}

export async function getPurchase(context: Context, id: string): Promise<PurchaseView> {
  const found = await findPurchase(context.db, id)
  const access = { staffAtLeast: 'viewer', noun: 'checkout' } as const
  const purchase = ownedRecord(context.caller, found, ({ customerId }) => customerId ?? '', access)
  return toPurchaseView(context, purchase)
}

/** Newest first. Staff see all; a customer sees its own. */
export async function listPurchases(context: Context, input?: unknown): Promise<List<PurchaseView>> {
  const { db, caller } = context
  const query = parseQuery(purchaseQuery, input)
  const text = query.search && containing(query.search)
  const where: Prisma.PurchaseWhereInput = {
    customerId: visibleCustomers(caller, query.customer_id),
    clientId: query.client_id,
    planVersion: { plan: { slug: query.plan } },
    AND: query.status && withStatus(query.status, new Date(context.now())),
    ...(text && {
      OR: [
        { id: query.search },
        { customer: { name: text } },
        { user: { email: text } },
        { client: { name: text } },
        { platform: { profileUrl: text } },
        { planVersion: { name: text } },
      ],
    }),
  }
  const list = await readList(query, {
    table: db.purchase,
    where,
    find: (page) => db.purchase.findMany({ ...page, include: PURCHASE_PARTS }),
  })
  return mapList(list, (purchase) => toPurchaseView(context, purchase))
}

/** One that led to a license stays, as the record of how its terms were accepted. */
export async function prunePurchases({ db, caller, now }: Context): Promise<void> {
  requireStaff(caller, 'owner')
  const overFor = (ms: number): Prisma.PurchaseWhereInput => ({ expiresAt: { lt: new Date(now() - ms) } })
  const unclaimed = { ...overFor(UNCLAIMED_KEPT_MS), customerId: null, platform: { isNot: null } }
  await db.purchase.deleteMany({ where: { licenseId: null, OR: [overFor(UNCONFIRMED_KEPT_MS), unclaimed] } })
}
