import type { z } from 'zod'
import type { Context } from '@/lib/platform/context'
import { lookupKey } from '@/lib/platform/fields'
import type { Prisma } from '@/lib/platform/generated/client'
import { containing, type List, mapList, parseQuery, readList } from '@/lib/platform/paging'
import { ownedRecord, visibleCustomers } from '../access'
import { planVersionView, toPlanVersionView } from '../plan-schemas'
import { loadSiteDirectory } from '../site-directory'
import { CHANGE_PARTS, type PlanChangeView, planChangeQuery, planChangeView, toPlanChangeView } from './schemas'

export const planChangeDetailView = planChangeView.extend({
  offer: planVersionView.describe('The plan version that the license moves to, with its terms text.'),
})

/** Newest first. Staff see all; a lab sees its own. */
export async function listPlanChanges({ db, caller }: Context, input?: unknown): Promise<List<PlanChangeView>> {
  const query = parseQuery(planChangeQuery, input)
  const text = query.search && containing(query.search)
  const where: Prisma.PlanChangeWhereInput = {
    license: { customerId: visibleCustomers(caller, undefined) },
    licenseId: query.license_id,
    status: query.status,
    kind: query.kind,
    ...(text && { OR: [{ license: { customer: { name: text } } }, { planVersion: { name: text } }] }),
  }
  const list = await readList(query, {
    table: db.planChange,
    where,
    find: (page) => db.planChange.findMany({ ...page, include: CHANGE_PARTS }),
  })
  return mapList(list, toPlanChangeView)
}

export async function getPlanChange(
  { db, caller }: Context,
  changeId: string,
): Promise<z.output<typeof planChangeDetailView>> {
  const include = { ...CHANGE_PARTS, planVersion: { include: { plan: true } } }
  const found = await db.planChange.findUnique({ where: { id: lookupKey(changeId) }, include })
  const change = ownedRecord(caller, found, ({ license }) => license.customer.id, {
    staffAtLeast: 'viewer',
    noun: 'plan change',
  })
  return { ...toPlanChangeView(change), offer: toPlanVersionView(change.planVersion, await loadSiteDirectory(db)) }
}
