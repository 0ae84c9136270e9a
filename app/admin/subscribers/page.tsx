import { IdCard } from 'lucide-react'
import type { Metadata } from 'next'
import type { ReactNode } from 'react'
import { STATE_LABELS } from '@/components/subscribers/words'
import { ButtonLink } from '@/components/ui/button'
import { Callout } from '@/components/ui/callout'
import { CopyText } from '@/components/ui/code'
import { EmptyState } from '@/components/ui/empty-state'
import { formatCount } from '@/components/ui/format'
import { List } from '@/components/ui/list'
import { readQuery, type SearchParams } from '@/components/ui/query'
import { optionsOf } from '@/components/ui/select'
import { MEMBERSHIP_PAGE } from '@/lib/subscribers/settings'
import { findPublicSystem } from '@/lib/subscribers/stored-system'
import { listSubscribers } from '@/lib/subscribers/subscribers'
import { planFilter } from '../choices'
import { panelPage } from '../panel-page'
import { NotSetUp } from './not-set-up'
import { SubscribersHeader } from './subscribers-header'
import { SubscribersTable } from './subscribers-table'

export const metadata: Metadata = { title: 'Subscribers' }

export default async function SubscribersPage({ searchParams }: { searchParams: SearchParams }): Promise<ReactNode> {
  const { context, canEdit } = await panelPage()
  const [system, failing, query] = await Promise.all([
    findPublicSystem(context),
    listSubscribers(context, { state: 'active', has_fault: true, limit: 1 }),
    readQuery(searchParams),
  ])
  return (
    <>
      <SubscribersHeader />
      {failing.total > 0 && (
        <Callout
          tone="warning"
          title={`The last check failed for ${formatCount(failing.total, 'active reader')}`}
          action={
            <ButtonLink size="sm" href="/admin/subscribers?state=active&has_fault=true">
              Show them
            </ButtonLink>
          }
        >
          Each keeps the license until the date shown, and no longer unless a check succeeds.
        </Callout>
      )}
      {system ? (
        <List
          query={query}
          load={(filters) => listSubscribers(context, filters)}
          search="Search by name, e-mail or id"
          filters={[
            { name: 'state', label: 'State', all: 'Any state', options: optionsOf(STATE_LABELS) },
            {
              name: 'has_fault',
              label: 'Last check',
              all: 'Any check',
              options: optionsOf({ true: 'Failed', false: 'Answered' }),
            },
            await planFilter(context),
            { name: 'customer_id', label: 'Customer', type: 'chip' },
          ]}
          empty={
            <EmptyState icon={IdCard} title="Nobody has linked a membership yet">
              Send your members to{' '}
              <CopyText value={context.config.portalUrl + MEMBERSHIP_PAGE} label="address for members" />
            </EmptyState>
          }
        >
          {(subscribers) => <SubscribersTable subscribers={subscribers} canEdit={canEdit} />}
        </List>
      ) : (
        <NotSetUp canEdit={canEdit} />
      )}
    </>
  )
}
