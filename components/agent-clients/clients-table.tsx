import Link from 'next/link'
import type { ReactNode } from 'react'
import { formatNumber } from '@/components/ui/format'
import { Subline, Table } from '@/components/ui/table'
import { Time } from '@/components/ui/time'
import type { AgentClientView } from '@/lib/identity/agents/clients/schemas'
import { AUTH_WORDS, ClientBadges, SOURCE_LABELS } from './words'

export function ClientsTable({ clients }: { clients: AgentClientView[] }): ReactNode {
  return (
    <Table
      label="Clients"
      rows={clients}
      rowKey={({ id }) => id}
      columns={[
        {
          header: 'Client',
          cell: ({ id, name, client_id }) => (
            <>
              <Link prefetch={false} href={`/admin/agents/clients/${id}`} className="link font-medium wrap-anywhere">
                <bdi>{name}</bdi>
              </Link>
              <Subline>
                <code className="wrap-anywhere">{client_id}</code>
              </Subline>
            </>
          ),
        },
        { header: 'Status', cell: (client) => <ClientBadges client={client} /> },
        { header: 'Registered by', cell: ({ source }) => SOURCE_LABELS[source] },
        { header: 'Authentication', cell: (client) => AUTH_WORDS[client.token_endpoint_auth_method].label },
        { header: 'Added (UTC)', cell: ({ created_at }) => <Time value={created_at} precision="day" /> },
        { header: 'Links', kind: 'number', cell: ({ active_links }) => formatNumber(active_links) },
      ]}
    />
  )
}
