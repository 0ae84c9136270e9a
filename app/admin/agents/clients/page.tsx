import { AppWindow, Plus } from 'lucide-react'
import type { Metadata } from 'next'
import type { ReactNode } from 'react'
import { BlockDocumentDialog } from '@/components/agent-clients/client-controls'
import { ClientsTable } from '@/components/agent-clients/clients-table'
import { SOURCE_LABELS } from '@/components/agent-clients/words'
import { AgentsHeader } from '@/components/agents/agents-header'
import { ButtonLink } from '@/components/ui/button'
import { EmptyState } from '@/components/ui/empty-state'
import { List } from '@/components/ui/list'
import { readQuery, type SearchParams } from '@/components/ui/query'
import { optionsOf } from '@/components/ui/select'
import { listAgentClients } from '@/lib/identity/agents/clients/clients'
import { panelPage } from '../../panel-page'

export const metadata: Metadata = { title: 'Agents’ clients' }

const FILTERS = [
  { name: 'source', label: 'Registered by', all: 'Registered by anyone', options: optionsOf(SOURCE_LABELS) },
  { name: 'status', label: 'Status', all: 'Any status', options: optionsOf({ active: 'Active', blocked: 'Blocked' }) },
]

export default async function ClientsPage({ searchParams }: { searchParams: SearchParams }): Promise<ReactNode> {
  const { context, canEdit } = await panelPage()
  return (
    <>
      <AgentsHeader
        description="The programs that may ask to act for your readers and labs."
        actions={
          canEdit && (
            <>
              <BlockDocumentDialog />
              <ButtonLink href="/admin/agents/clients/new" variant="primary">
                <Plus />
                New client
              </ButtonLink>
            </>
          )
        }
      />
      <List
        query={await readQuery(searchParams)}
        load={(query) => listAgentClients(context, query)}
        search="Search by name or client id"
        filters={FILTERS}
        empty={
          <EmptyState icon={AppWindow} title="No clients yet">
            Register one for a partner. Agents that register themselves appear here too.
          </EmptyState>
        }
      >
        {(clients) => <ClientsTable clients={clients} />}
      </List>
    </>
  )
}
