import { ClipboardCheck } from 'lucide-react'
import type { Metadata } from 'next'
import type { ReactNode } from 'react'
import { AUDIT_FILTERS, AuditsTable } from '@/components/contracts/audits-table'
import { EmptyState } from '@/components/ui/empty-state'
import { List } from '@/components/ui/list'
import { PageHeader } from '@/components/ui/page-header'
import { readQuery, type SearchParams } from '@/components/ui/query'
import { listAudits } from '@/lib/contracts/audits'
import { customerFilter } from '../choices'
import { panelPage } from '../panel-page'
import { OpenAuditDialog } from './open-dialog'

export const metadata: Metadata = { title: 'Contract audits' }

export default async function AuditsPage({ searchParams }: { searchParams: SearchParams }): Promise<ReactNode> {
  const { context, canEdit } = await panelPage()
  const query = await readQuery(searchParams)
  return (
    <>
      <PageHeader
        title="Contract audits"
        description="A lab states whether it has kept to the terms that no gate can enforce. You close each audit with a finding."
        actions={canEdit && <OpenAuditDialog context={context} licenseId={query.license_id} />}
      />
      <List
        query={query}
        load={(filters) => listAudits(context, filters)}
        search="Search by customer or plan"
        filters={[await customerFilter(context), ...AUDIT_FILTERS]}
        empty={
          <EmptyState icon={ClipboardCheck} title="No audits yet">
            Set an audit frequency in a plan’s contract terms, and they open by themselves. An admin can also open one
            at any time.
          </EmptyState>
        }
      >
        {(audits) => <AuditsTable audits={audits} side="admin" />}
      </List>
    </>
  )
}
