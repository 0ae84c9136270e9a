'use server'

import { readText } from '@/components/forms/read'
import type { FormResult } from '@/components/forms/result'
import { runAction } from '@/components/forms/run-action'
import { formatTime } from '@/components/ui/format'
import { requestContext } from '@/lib/identity/request-context'
import { approvePlanChange, changePlan, declinePlanChange } from '@/lib/licensing/plan-changes/requests'
import type { PlanChangeView } from '@/lib/licensing/plan-changes/schemas'

function outcomeOf({ status, customer_name, plan_name, effective_at }: PlanChangeView): string {
  if (status === 'done') return `${customer_name} is now on ${plan_name}.`
  return `${customer_name} moves to ${plan_name} ${effective_at ? `on ${formatTime(effective_at)}` : 'once it has saved a card'}.`
}

export async function changePlanAction(
  licenseId: string,
  previewed: { plan: string; plan_version: number; at_once: boolean },
): Promise<FormResult> {
  return runAction(async () => {
    const change = await changePlan(await requestContext(), licenseId, previewed)
    return { message: outcomeOf(change), goTo: `/admin/licenses/${change.license_id}` }
  })
}

export async function approveChangeAction(changeId: string): Promise<FormResult> {
  return runAction(async () => outcomeOf(await approvePlanChange(await requestContext(), changeId)))
}

export async function declineChangeAction(changeId: string, data: FormData): Promise<FormResult> {
  return runAction(async () => {
    const change = await declinePlanChange(await requestContext(), changeId, { reason: readText(data, 'reason') })
    return `Declined the move of ${change.customer_name} to ${change.plan_name}.`
  })
}
