import { Users } from 'lucide-react'
import type { ReactNode } from 'react'
import { Card } from '@/components/ui/card'
import { EmptyState } from '@/components/ui/empty-state'
import { MAX_TEAM_SIZE } from '@/lib/identity/invitations'
import { listMembers } from '@/lib/identity/members'
import { requestContext } from '@/lib/identity/request-context'
import { InviteDialog, OpenInvitations } from './invitations'
import { PeopleTable } from './people-table'

/** A customer's members and open invitations, for the admin panel. */
export async function CustomerPeople({ customerId }: { customerId: string }): Promise<ReactNode> {
  const context = await requestContext()
  const { data: people } = await listMembers(context, customerId, { limit: MAX_TEAM_SIZE })
  const team = { context, customerId }
  return (
    <>
      <Card
        flush
        title="People"
        actions={<InviteDialog {...team} size="sm" defaultRole={people.length === 0 ? 'owner' : 'member'} />}
      >
        {people.length > 0 ? (
          <PeopleTable people={people} caller={context.caller} customerId={customerId} />
        ) : (
          <EmptyState icon={Users} title="Nobody can sign in for this customer">
            Invite someone from the lab, and they can manage its keys and watch its usage themselves.
          </EmptyState>
        )}
      </Card>
      <OpenInvitations {...team} />
    </>
  )
}
