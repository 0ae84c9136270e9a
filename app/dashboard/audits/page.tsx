import { ClipboardCheck } from 'lucide-react'
import type { ReactNode } from 'react'
import { AUDIT_FILTERS, AuditsTable } from '@/components/contracts/audits-table'
import { EmptyState } from '@/components/ui/empty-state'
import { List } from '@/components/ui/list'
import { PageHeader } from '@/components/ui/page-header'
import { readQuery, type SearchParams } from '@/components/ui/query'
import { listAudits } from '@/lib/contracts/audits'
import { ANSWER_DAYS } from '@/lib/contracts/terms'
import { requireLab } from '@/lib/identity/request-context'

export const metadata = { title: 'Audits' }

export default async function AuditsPage({ searchParams }: { searchParams: SearchParams }): Promise<ReactNode> {
  const { context, customer } = await requireLab()
  return (
    <>
      <PageHeader
        title="Audits"
        description="The publisher asks you to state whether you have kept to a license’s terms."
      />
      <List
        query={await readQuery(searchParams)}
        // A link from a license's page may name one of another of the user's labs than the one chosen.
        load={(query) => listAudits(context, query.license_id ? query : { ...query, customer_id: customer.id })}
        search="Search by plan"
        filters={AUDIT_FILTERS}
        empty={
          <EmptyState icon={ClipboardCheck} title="No audits">
            There is nothing to do. When one opens you get a mail, and {ANSWER_DAYS} days to answer it here.
          </EmptyState>
        }
      >
        {(audits) => <AuditsTable audits={audits} side="dashboard" />}
      </List>
    </>
  )
}
