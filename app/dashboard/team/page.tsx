import type { Metadata } from 'next'
import { redirect } from 'next/navigation'
import type { ReactNode } from 'react'
import { InviteDialog, OpenInvitations } from '@/components/identity/invitations'
import { PeopleTable } from '@/components/identity/people-table'
import { EmptyState } from '@/components/ui/empty-state'
import { List } from '@/components/ui/list'
import { PageHeader } from '@/components/ui/page-header'
import { readQuery, type SearchParams } from '@/components/ui/query'
import { listMembers } from '@/lib/identity/members'
import { requireLab } from '@/lib/identity/request-context'

export const metadata: Metadata = { title: 'Team' }

export default async function LabTeamPage({ searchParams }: { searchParams: SearchParams }): Promise<ReactNode> {
  const { context, customer } = await requireLab()
  if (customer.kind === 'reader') redirect('/dashboard')
  return (
    <>
      <PageHeader
        title="Team"
        description={`Everyone here shares the licenses and keys of ${customer.name}. Owners also run the team.`}
        actions={<InviteDialog context={context} customerId={customer.id} variant="primary" defaultRole="member" />}
      />
      <List
        query={await readQuery(searchParams)}
        load={(query) => listMembers(context, customer.id, query)}
        search="Search people"
        empty={<EmptyState title="Nobody is on the team" />}
      >
        {(people) => <PeopleTable people={people} caller={context.caller} customerId={customer.id} />}
      </List>
      <OpenInvitations context={context} customerId={customer.id} />
    </>
  )
}
