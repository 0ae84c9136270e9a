import { isDeepStrictEqual } from 'node:util'
import { z } from 'zod'
import { requireStaff } from '@/lib/platform/caller'
import type { Context } from '@/lib/platform/context'
import { fieldError } from '@/lib/platform/errors'
import { slugField } from '@/lib/platform/fields'
import type { Prisma } from '@/lib/platform/generated/client'
import { newId } from '@/lib/platform/ids'
import { parseInput } from '@/lib/platform/input'
import { isAllByRequest, priceToColumns } from '@/lib/pricing/price'
import { NOT_ALL_BY_REQUEST } from './delivery-terms'
import { changeGate } from './gate-change'
import { type PlanView, planInput, toPlanView } from './plan-schemas'
import { findPlan, requirePlan } from './plans'
import { loadSiteDirectory, type SiteDirectory } from './site-directory'

type Sold = Omit<Prisma.PlanVersionCreateManyInput, 'id' | 'planId' | 'version' | 'createdAt'>

function soldColumns(fields: z.output<typeof planInput>, sites: SiteDirectory): Sold {
  return {
    name: fields.name,
    description: fields.description,
    siteIds: sites.idsOf(fields.sites, 'sites'),
    allowedPaths: fields.allowed_paths,
    forbiddenPaths: fields.forbidden_paths,
    uses: fields.uses,
    rateRequests: fields.rate_limit.requests,
    rateSeconds: fields.rate_limit.seconds,
    quotaRequests: fields.quota && BigInt(fields.quota.requests),
    quotaOnExceed: fields.quota?.on_exceed ?? null,
    quotaRollsOver: fields.quota?.roll_over ?? false,
    ...priceToColumns(fields.price),
    trialDays: fields.trial_days,
    contract: fields.contract,
    delivery: fields.delivery,
    terms: fields.terms,
  }
}

/**
 * Creates or replaces a plan. Changing anything but `listing` and `approval` makes a new version; licenses keep
 * theirs. A "new plan" form passes `mustBeNew`, so that it cannot overwrite one by accident.
 */
export async function putPlan(
  context: Context,
  writtenSlug: string,
  input: unknown,
  { mustBeNew = false } = {},
): Promise<PlanView> {
  requireStaff(context.caller, 'admin')
  const { slug } = parseInput(z.object({ slug: slugField }), { slug: writtenSlug })
  const fields = parseInput(planInput, input)
  const { name, listing, approval, delivery, price, quota } = fields
  if (delivery.ask_first && !isAllByRequest(price, quota)) throw fieldError('delivery.ask_first', NOT_ALL_BY_REQUEST)

  return changeGate(context, async ({ tx, at, audit }) => {
    const sites = await loadSiteDirectory(tx)
    const sold = soldColumns(fields, sites)
    const old = await findPlan(tx, slug)
    if (old && mustBeNew) throw fieldError('slug', `The plan ${old.current.name} already has this slug.`, 'conflict')
    const kept = old && isDeepStrictEqual({ ...old.current }, { ...old.current, ...sold }) ? old.current : null
    if (old && kept && old.listing === listing && old.approval === approval) return toPlanView(old, sites)

    const version = kept?.version ?? (old?.currentVersion ?? 0) + 1
    const data = { listing, approval, currentVersion: version }
    const plan = await tx.plan.upsert({
      where: { slug },
      create: { id: newId('plan'), slug, createdAt: at, ...data },
      update: data,
    })
    const current =
      kept ??
      (await tx.planVersion.create({ data: { id: newId('ver'), planId: plan.id, version, createdAt: at, ...sold } }))
    const edit = kept
      ? `Made the plan ${name} ${listing}, with ${approval} approval.`
      : `Made version ${version} of the plan ${name}.`
    await audit({
      action: old ? 'plan.updated' : 'plan.created',
      subjectId: plan.id,
      summary: old ? edit : `Added the plan ${name}.`,
      details: { slug, version, listing, approval },
    })
    return toPlanView({ ...plan, current }, sites)
  })
}

/** No new license can be had on an archived plan. Those that exist go on. */
export function archivePlan(context: Context, slug: string): Promise<PlanView> {
  return setArchived(context, slug, true)
}

export function restorePlan(context: Context, slug: string): Promise<PlanView> {
  return setArchived(context, slug, false)
}

async function setArchived(context: Context, slug: string, isArchived: boolean): Promise<PlanView> {
  requireStaff(context.caller, 'admin')
  return changeGate(context, async ({ tx, at, audit }) => {
    const plan = await requirePlan(tx, slug)
    const sites = await loadSiteDirectory(tx)
    if ((plan.archivedAt !== null) === isArchived) return toPlanView(plan, sites)

    const archivedAt = isArchived ? at : null
    await tx.plan.update({ where: { id: plan.id }, data: { archivedAt } })
    await audit({
      action: isArchived ? 'plan.archived' : 'plan.restored',
      subjectId: plan.id,
      summary: `${isArchived ? 'Archived' : 'Restored'} the plan ${plan.current.name}.`,
    })
    return toPlanView({ ...plan, archivedAt }, sites)
  })
}
