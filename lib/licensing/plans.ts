import { requireStaff } from '@/lib/platform/caller'
import type { Context, Services } from '@/lib/platform/context'
import type { Transaction } from '@/lib/platform/database'
import { fieldError, WayleaveError } from '@/lib/platform/errors'
import { lookupKey } from '@/lib/platform/fields'
import type { Plan, Prisma } from '@/lib/platform/generated/client'
import { containing, type List, type ListQuery, listQuery, mapList, parseQuery, readList } from '@/lib/platform/paging'
import {
  type CurrentPlan,
  type PlanVersionView,
  type PlanView,
  planQuery,
  toPlanVersionView,
  toPlanView,
} from './plan-schemas'
import { loadSiteDirectory } from './site-directory'

export async function withCurrentVersions(db: Transaction, plans: Plan[]): Promise<CurrentPlan[]> {
  const OR = plans.map((plan) => ({ planId: plan.id, version: plan.currentVersion }))
  const versions = await db.planVersion.findMany({ where: { OR } })
  return plans.flatMap((plan) =>
    versions.filter(({ planId }) => planId === plan.id).map((current) => ({ ...plan, current })),
  )
}

export async function findPlan(db: Transaction, slug: string): Promise<CurrentPlan | undefined> {
  const plans = await db.plan.findMany({ where: { slug: lookupKey(slug).toLowerCase() } })
  return (await withCurrentVersions(db, plans))[0]
}

export async function requirePlan(db: Transaction, slug: string): Promise<CurrentPlan> {
  const plan = await findPlan(db, slug)
  if (!plan) throw new WayleaveError('not_found', 'There is no such plan.')
  return plan
}

export function isOnSale(plan: Plan): boolean {
  return plan.listing === 'public' && plan.archivedAt === null
}

/** The plan that a lab asks for, if it is still as the lab was shown it. */
export async function requireAcceptedPlan(db: Transaction, slug: string, version: number): Promise<CurrentPlan> {
  const plan = await findPlan(db, slug)
  if (!plan || !isOnSale(plan)) throw fieldError('plan', 'This plan is not on offer.')
  if (plan.currentVersion === version) return plan
  throw fieldError('plan_version', 'The plan has changed since you opened it. Read it again, then accept.', 'conflict')
}

/** The plan that an admin names, which may be private. */
export async function requireGrantablePlan(db: Transaction, slug: string): Promise<CurrentPlan> {
  const plan = await findPlan(db, slug)
  if (!plan) throw fieldError('plan', 'There is no such plan.')
  if (plan.archivedAt) throw fieldError('plan', 'This plan is archived. Restore it first.', 'conflict')
  return plan
}

async function readPlans(db: Transaction, query: ListQuery, filter: Prisma.PlanWhereInput): Promise<List<PlanView>> {
  const text = query.search && containing(query.search)
  const where: Prisma.PlanWhereInput = {
    ...filter,
    ...(text && { OR: [{ slug: text }, { versions: { some: { name: text } } }] }),
  }
  const list = await readList(query, {
    table: db.plan,
    where,
    order: 'oldest',
    find: async (page) => withCurrentVersions(db, await db.plan.findMany(page)),
  })
  const sites = await loadSiteDirectory(db)
  return mapList(list, (plan) => toPlanView(plan, sites))
}

/** Oldest first. */
export async function listPlans(context: Context, input?: unknown): Promise<List<PlanView>> {
  requireStaff(context.caller, 'viewer')
  const { listing, archived, ...query } = parseQuery(planQuery, input)
  const archivedAt = archived === undefined ? undefined : archived ? { not: null } : null
  return readPlans(context.db, query, { listing, archivedAt })
}

export async function getPlan(context: Context, slug: string): Promise<PlanView> {
  requireStaff(context.caller, 'viewer')
  return toPlanView(await requirePlan(context.db, slug), await loadSiteDirectory(context.db))
}

/** Newest first. */
export async function listPlanVersions(
  context: Context,
  slug: string,
  input?: unknown,
): Promise<List<PlanVersionView>> {
  requireStaff(context.caller, 'viewer')
  const { db } = context
  const query = parseQuery(listQuery, input)
  const text = query.search && containing(query.search)
  const where: Prisma.PlanVersionWhereInput = {
    planId: (await requirePlan(db, slug)).id,
    ...(text && { OR: [{ name: text }, { terms: text }] }),
  }
  const list = await readList(query, { table: db.planVersion, where, find: (page) => db.planVersion.findMany(page) })
  const sites = await loadSiteDirectory(db)
  return mapList(list, (version) => toPlanVersionView(version, sites))
}

/** Public: the plans that anyone may ask for. */
export async function listPublicPlans({ db }: Services, input?: unknown): Promise<List<PlanView>> {
  return readPlans(db, parseQuery(listQuery, input), { listing: 'public', archivedAt: null })
}

/** Public. A private or archived plan looks missing. */
export async function getPublicPlan({ db }: Services, slug: string): Promise<PlanView> {
  const plan = await findPlan(db, slug)
  if (!plan || !isOnSale(plan)) throw new WayleaveError('not_found', 'There is no such plan.')
  return toPlanView(plan, await loadSiteDirectory(db))
}
