import type { ReactNode } from 'react'
import { ConfirmDialog } from '@/components/forms/form-dialog'
import { Badge } from '@/components/ui/badge'
import { CopyText } from '@/components/ui/code'
import { formatTime } from '@/components/ui/format'
import { Subline, Table } from '@/components/ui/table'
import { Time } from '@/components/ui/time'
import type { ClientView } from '@/lib/licensing/clients/schemas'
import { revokeClientAction } from './client-actions'

export function ClientsTable({ clients, canEdit }: { clients: ClientView[]; canEdit: boolean }): ReactNode {
  return (
    <Table
      label="Clients"
      rows={clients}
      rowKey={({ id }) => id}
      columns={[
        {
          header: 'Client',
          cell: ({ name, prefix }) => (
            <>
              <span className="font-medium">{name}</span>
              <Subline>
                <code className="text-[1em] whitespace-nowrap">{prefix}…</code>
              </Subline>
            </>
          ),
        },
        { header: 'Client id', cell: ({ id, name }) => <CopyText value={id} label={`client id of ${name}`} /> },
        { header: 'Status', cell: (client) => <ClientStatus client={client} /> },
        { header: 'Last used', cell: ({ last_used_at }) => <Time wraps value={last_used_at} fallback="Never" /> },
        canEdit && {
          header: 'Actions',
          kind: 'actions',
          cell: (client) => client.status === 'active' && <RevokeClientDialog client={client} />,
        },
      ]}
    />
  )
}

function ClientStatus({ client: { status, license_status } }: { client: ClientView }): ReactNode {
  if (status === 'revoked') return <Badge>Revoked</Badge>
  if (license_status === 'ended') return <Badge>License ended</Badge>
  if (license_status !== 'active') return <Badge tone="warning">License {license_status}</Badge>
  return <Badge tone="success">Active</Badge>
}

export function RevokeClientDialog({ client, size = 'sm' }: { client: ClientView; size?: 'sm' | 'md' }): ReactNode {
  const { id, name, last_used_at } = client
  return (
    <ConfirmDialog
      trigger="Revoke"
      triggerLabel={`Revoke ${name}`}
      size={size}
      title={`Revoke ${name}?`}
      consequences={[
        'It gets no more tokens, and those that it has are refused from the next request.',
        last_used_at ? `It was last used on ${formatTime(last_used_at)}.` : 'None of its tokens has been used.',
        'This cannot be undone. The license, its keys and its other clients go on working.',
      ]}
      action={revokeClientAction.bind(null, id)}
      submit="Revoke client"
    />
  )
}
