import type { ReactNode } from 'react'
import { ButtonLink } from '@/components/ui/button'
import { Card } from '@/components/ui/card'
import { formatNumber } from '@/components/ui/format'
import type { PlanChangeView } from '@/lib/licensing/plan-changes/schemas'
import type { Context } from '@/lib/platform/context'
import type { List } from '@/lib/platform/paging'
import { ChangeControls } from '../licenses/change-controls'
import { PlanChangesTable } from '../licenses/plan-changes-table'

export function RequestedChanges({
  context,
  changes,
  canEdit,
}: {
  context: Context
  changes: List<PlanChangeView>
  canEdit: boolean
}): ReactNode {
  if (changes.total === 0) return null
  return (
    <Card
      flush
      title="Changes of plan"
      actions={
        changes.total > changes.data.length && (
          <ButtonLink size="sm" href="/admin/requests/changes?status=requested">
            All {formatNumber(changes.total)}
          </ButtonLink>
        )
      }
    >
      <PlanChangesTable
        changes={changes.data}
        showsCustomer
        controls={(change) => canEdit && <ChangeControls context={context} change={change} />}
      />
    </Card>
  )
}
