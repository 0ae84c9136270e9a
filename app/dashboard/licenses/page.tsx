import { KeyRound } from 'lucide-react'
import type { ReactNode } from 'react'
import { LicensesTable } from '@/components/dashboard/licenses-table'
import { LICENSE_STATUS_LABELS } from '@/components/licensing/license-status-badge'
import { ButtonLink } from '@/components/ui/button'
import { EmptyState } from '@/components/ui/empty-state'
import { List } from '@/components/ui/list'
import { PageHeader } from '@/components/ui/page-header'
import { readQuery, type SearchParams } from '@/components/ui/query'
import { optionsOf } from '@/components/ui/select'
import { requireLab } from '@/lib/identity/request-context'
import { listLicenses } from '@/lib/licensing/licenses'

export const metadata = { title: 'Licenses and keys' }

export default async function LicensesPage({ searchParams }: { searchParams: SearchParams }): Promise<ReactNode> {
  const { context, customer } = await requireLab()
  return (
    <>
      <PageHeader
        title="Licenses and keys"
        description="Open a license to see its terms and to manage its keys."
        actions={
          <ButtonLink variant="primary" href="/dashboard/plans">
            Ask for a license
          </ButtonLink>
        }
      />
      <List
        query={await readQuery(searchParams)}
        load={(query) => listLicenses(context, { ...query, customer_id: customer.id })}
        search="Search licenses"
        filters={[{ name: 'status', label: 'Status', all: 'Any status', options: optionsOf(LICENSE_STATUS_LABELS) }]}
        empty={
          <EmptyState
            icon={KeyRound}
            title="No licenses yet"
            action={<ButtonLink href="/dashboard/plans">See the plans</ButtonLink>}
          >
            Choose a plan and accept its terms. Then you can make a key.
          </EmptyState>
        }
      >
        {(licenses) => <LicensesTable context={context} licenses={licenses} />}
      </List>
    </>
  )
}
