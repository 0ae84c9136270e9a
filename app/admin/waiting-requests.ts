import { listLicenses } from '@/lib/licensing/licenses'
import { listPlanChanges } from '@/lib/licensing/plan-changes/list'
import type { Context } from '@/lib/platform/context'

export interface WaitingRequests {
  total: number
  latest?: { customer_name: string; plan_name: string }
}

/** What waits for the publisher's answer: requests for a license, and for a change of plan. */
export async function loadWaitingRequests(context: Context): Promise<WaitingRequests> {
  const [licenses, changes] = await Promise.all([
    listLicenses(context, { awaiting: 'approval', limit: 1 }),
    listPlanChanges(context, { status: 'requested', limit: 1 }),
  ])
  const [latest] = [...licenses.data, ...changes.data].toSorted((one, other) =>
    other.created_at.localeCompare(one.created_at),
  )
  return { total: licenses.total + changes.total, latest }
}
