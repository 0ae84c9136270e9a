import type { ReactNode } from 'react'
import { Description } from '@/components/ui/description-list'
import { Subline } from '@/components/ui/table'
import { Time } from '@/components/ui/time'
import { listPlanChanges } from '@/lib/licensing/plan-changes/list'
import type { Context } from '@/lib/platform/context'

/** A row of a description list. Without it, the first acceptance would read as if it were of today's plan. */
export async function LastChange({ context, licenseId }: { context: Context; licenseId: string }): Promise<ReactNode> {
  const [change] = (await listPlanChanges(context, { license_id: licenseId, status: 'done', limit: 1 })).data
  if (!change) return null
  const { plan_name, plan_version, effective_at, terms_accepted_by } = change
  return (
    <Description term="Changed since">
      To {plan_name}, version {plan_version}, on <Time value={effective_at} />
      <Subline>{terms_accepted_by ? `Accepted by ${terms_accepted_by}` : 'By the publisher'}</Subline>
    </Description>
  )
}
