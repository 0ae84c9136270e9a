import { ArrowLeftRight } from 'lucide-react'
import type { Metadata } from 'next'
import type { ReactNode } from 'react'
import { EmptyState } from '@/components/ui/empty-state'
import { List } from '@/components/ui/list'
import { readQuery, type SearchParams } from '@/components/ui/query'
import { optionsOf } from '@/components/ui/select'
import { listPlanChanges } from '@/lib/licensing/plan-changes/list'
import { LICENSE_CHIP } from '../../choices'
import { ChangeControls } from '../../licenses/change-controls'
import { CHANGE_KIND_LABELS, CHANGE_STATUS_LABELS, PlanChangesTable } from '../../licenses/plan-changes-table'
import { panelPage } from '../../panel-page'
import { RequestsHeader } from '../requests-header'

export const metadata: Metadata = { title: 'Plan changes' }

export default async function PlanChangesPage({ searchParams }: { searchParams: SearchParams }): Promise<ReactNode> {
  const { context, canEdit } = await panelPage()
  return (
    <>
      <RequestsHeader />
      <List
        query={await readQuery(searchParams)}
        load={(query) => listPlanChanges(context, { ...query, limit: 20 })}
        search="Search by customer or plan"
        filters={[
          { name: 'status', label: 'Status', all: 'Any status', options: optionsOf(CHANGE_STATUS_LABELS) },
          { name: 'kind', label: 'Kind', all: 'Any kind', options: optionsOf(CHANGE_KIND_LABELS) },
          LICENSE_CHIP,
        ]}
        empty={
          <EmptyState icon={ArrowLeftRight} title="No plan changes yet">
            Labs change plan in their dashboard. You can change one on its license’s page.
          </EmptyState>
        }
      >
        {(changes) => (
          <PlanChangesTable
            changes={changes}
            showsCustomer
            controls={(change) =>
              canEdit && change.status === 'requested' && <ChangeControls context={context} change={change} />
            }
          />
        )}
      </List>
    </>
  )
}
