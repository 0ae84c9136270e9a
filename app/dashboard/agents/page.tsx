import { Cable } from 'lucide-react'
import Link from 'next/link'
import type { ReactNode } from 'react'
import { LINK_STATUS_FILTER, LinksTable } from '@/components/agents/links-table'
import { ButtonLink } from '@/components/ui/button'
import { Card } from '@/components/ui/card'
import { CopyText } from '@/components/ui/code'
import { EmptyState } from '@/components/ui/empty-state'
import { List } from '@/components/ui/list'
import { PageHeader } from '@/components/ui/page-header'
import { readQuery, type SearchParams } from '@/components/ui/query'
import { listLinks } from '@/lib/identity/agents/links'
import { requireLab } from '@/lib/identity/request-context'

export const metadata = { title: 'Connected agents' }

export default async function AgentsPage({ searchParams }: { searchParams: SearchParams }): Promise<ReactNode> {
  const { context, customer } = await requireLab()
  const whom = customer.kind === 'reader' ? 'you' : 'your team'
  return (
    <>
      <PageHeader
        title="Connected agents"
        description={`Assistants and other programs that act for ${whom}, on your licenses.`}
        actions={<ButtonLink href="/device">Enter a code</ButtonLink>}
      />
      <List
        query={await readQuery(searchParams)}
        load={(query) => listLinks(context, { ...query, customer_id: customer.id })}
        search="Search by agent or person"
        filters={[LINK_STATUS_FILTER]}
        empty={
          <EmptyState icon={Cable} title="No agent is linked">
            Ask your agent to connect to the address below.
          </EmptyState>
        }
      >
        {(links) => <LinksTable links={links} caller={context.caller} side="dashboard" />}
      </List>
      <Card title="Link an agent">
        <p>
          Give it this address: <CopyText value={context.config.portalUrl} label="address for agents" />
        </p>
        <p className="text-muted">
          It brings you to a page that says what it asks for, or shows a code to enter here. It never sees your
          password. The{' '}
          <Link className="link" href="/guide#agents">
            guide
          </Link>{' '}
          has the details for its makers.
        </p>
      </Card>
    </>
  )
}
