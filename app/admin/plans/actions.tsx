'use server'

import { readPlan } from '@/components/admin/plan-fields'
import { readSlug } from '@/components/admin/slug-field'
import { readWholeNumber } from '@/components/forms/read'
import type { FormResult } from '@/components/forms/result'
import { runAction } from '@/components/forms/run-action'
import { requestContext } from '@/lib/identity/request-context'
import { moveToCurrentVersion } from '@/lib/licensing/plan-changes/version-moves'
import { archivePlan, putPlan, restorePlan } from '@/lib/licensing/plan-editing'
import { MoveResult } from './move-result'

/** `slug` is null for a new plan. */
export async function savePlanAction(slug: string | null, data: FormData): Promise<FormResult> {
  return runAction(async () => {
    const plan = await putPlan(await requestContext(), slug ?? readSlug(data), readPlan(data), {
      mustBeNew: slug === null,
    })
    return { message: `Saved ${plan.name}, version ${plan.version}.`, goTo: `/admin/plans/${plan.slug}` }
  })
}

export async function archivePlanAction(slug: string): Promise<FormResult> {
  return runAction(async () => `Archived ${(await archivePlan(await requestContext(), slug)).name}.`)
}

export async function restorePlanAction(slug: string): Promise<FormResult> {
  return runAction(async () => `Restored ${(await restorePlan(await requestContext(), slug)).name}.`)
}

export async function moveCustomersAction(slug: string, data: FormData): Promise<FormResult> {
  return runAction(async () => {
    const input = { notice_days: readWholeNumber(data, 'notice_days') }
    return { view: <MoveResult {...(await moveToCurrentVersion(await requestContext(), slug, input))} /> }
  })
}
