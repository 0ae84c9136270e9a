import { Cable } from 'lucide-react'
import type { Metadata } from 'next'
import type { ReactNode } from 'react'
import { AgentsHeader } from '@/components/agents/agents-header'
import { LINK_STATUS_FILTER, LinksTable } from '@/components/agents/links-table'
import { ButtonLink } from '@/components/ui/button'
import { EmptyState } from '@/components/ui/empty-state'
import { List } from '@/components/ui/list'
import { readQuery, type SearchParams } from '@/components/ui/query'
import { listLinks } from '@/lib/identity/agents/links'
import { customerFilter } from '../choices'
import { panelPage } from '../panel-page'

export const metadata: Metadata = { title: 'Agents' }

export default async function AgentLinksPage({ searchParams }: { searchParams: SearchParams }): Promise<ReactNode> {
  const { context } = await panelPage()
  return (
    <>
      <AgentsHeader description="Each link is one person’s consent that a program acts for them, on their licenses." />
      <List
        query={await readQuery(searchParams)}
        load={(query) => listLinks(context, query)}
        search="Search by agent, person or customer"
        filters={[
          LINK_STATUS_FILTER,
          await customerFilter(context),
          { name: 'client_id', label: 'Client', type: 'chip', text: 'one only' },
        ]}
        empty={
          <EmptyState
            icon={Cable}
            title="No agent is linked yet"
            action={<ButtonLink href="/admin/agents/clients">See the clients</ButtonLink>}
          >
            A link appears here when a reader, or a member of a lab, lets an agent act for them.
          </EmptyState>
        }
      >
        {(links) => <LinksTable links={links} caller={context.caller} side="admin" />}
      </List>
    </>
  )
}
