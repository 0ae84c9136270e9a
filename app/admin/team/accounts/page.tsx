import type { Metadata } from 'next'
import type { ReactNode } from 'react'
import { Assistance, PersonName, TwoStepBadge } from '@/components/identity/person'
import { EmptyState } from '@/components/ui/empty-state'
import { List } from '@/components/ui/list'
import { PageHeader } from '@/components/ui/page-header'
import { readQuery, type SearchParams } from '@/components/ui/query'
import { Table } from '@/components/ui/table'
import { Time } from '@/components/ui/time'
import { mayAssist } from '@/lib/identity/roles'
import { listUsers } from '@/lib/identity/users'
import { panelPage } from '../../panel-page'

export const metadata: Metadata = { title: 'All accounts' }

export default async function AccountsPage({ searchParams }: { searchParams: SearchParams }): Promise<ReactNode> {
  const { context, canEdit } = await panelPage()
  const { caller } = context
  return (
    <>
      <PageHeader
        title="All accounts"
        description="Everyone who can sign in: your team, labs’ members, and people who have left every team."
        back={{ href: '/admin/team', label: 'Team' }}
      />
      <List
        query={await readQuery(searchParams)}
        load={(query) => listUsers(context, query)}
        search="Search by name or e-mail"
        empty={<EmptyState title="Nobody has an account" />}
      >
        {(people) => (
          <Table
            label="Accounts"
            rows={people}
            rowKey={({ id }) => id}
            columns={[
              { header: 'Name', cell: (person) => <PersonName person={person} caller={caller} /> },
              { header: 'Two-step', cell: (person) => <TwoStepBadge person={person} /> },
              { header: 'Since (UTC)', cell: (person) => <Time value={person.created_at} precision="day" /> },
              { header: 'Last sign-in', cell: (person) => <Time value={person.last_sign_in_at} fallback="Never" /> },
              canEdit && {
                header: 'Actions',
                kind: 'actions',
                cell: (person) => mayAssist(caller, person.staff_role) && <Assistance person={person} />,
              },
            ]}
          />
        )}
      </List>
    </>
  )
}
