import type { Metadata } from 'next'
import type { ReactNode } from 'react'
import { InviteDialog, OpenInvitations } from '@/components/identity/invitations'
import { PeopleTable } from '@/components/identity/people-table'
import { TwoStepRuleCard } from '@/components/identity/two-step-rule-card'
import { ButtonLink } from '@/components/ui/button'
import { EmptyState } from '@/components/ui/empty-state'
import { List } from '@/components/ui/list'
import { PageHeader } from '@/components/ui/page-header'
import { readQuery, type SearchParams } from '@/components/ui/query'
import { requireStaffPage } from '@/lib/identity/request-context'
import { listStaff } from '@/lib/identity/staff'

export const metadata: Metadata = { title: 'Team' }

export default async function StaffPage({ searchParams }: { searchParams: SearchParams }): Promise<ReactNode> {
  const context = await requireStaffPage()
  return (
    <>
      <PageHeader
        title="Team"
        description="Who can open this panel. Viewers read, admins also make changes, and owners also run the team."
        actions={
          <>
            <ButtonLink href="/admin/team/accounts">All accounts</ButtonLink>
            <InviteDialog context={context} customerId={null} variant="primary" defaultRole="viewer" />
          </>
        }
      />
      <List
        query={await readQuery(searchParams)}
        load={(query) => listStaff(context, query)}
        search="Search people"
        empty={<EmptyState title="Nobody is on the staff" />}
      >
        {(people) => <PeopleTable people={people} caller={context.caller} customerId={null} />}
      </List>
      <TwoStepRuleCard context={context} />
      <OpenInvitations context={context} customerId={null} />
    </>
  )
}
