import type { ReactNode } from 'react'
import { ButtonLink } from '@/components/ui/button'
import { Card } from '@/components/ui/card'
import { listPlanChanges } from '@/lib/licensing/plan-changes/list'
import type { Context } from '@/lib/platform/context'
import { PlanChangesTable } from '../plan-changes-table'

const SHOWN_ROWS = 5

export async function ChangeHistory({
  context,
  licenseId,
}: {
  context: Context
  licenseId: string
}): Promise<ReactNode> {
  const { data, total } = await listPlanChanges(context, { license_id: licenseId, limit: SHOWN_ROWS })
  if (total === 0) return null
  return (
    <Card
      flush
      title="Plan changes"
      actions={
        total > data.length && (
          <ButtonLink size="sm" href={`/admin/requests/changes?license_id=${licenseId}`}>
            All changes
          </ButtonLink>
        )
      }
    >
      <PlanChangesTable changes={data} />
    </Card>
  )
}
