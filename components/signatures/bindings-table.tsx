import type { ReactNode } from 'react'
import { Badge } from '@/components/ui/badge'
import { CopyText } from '@/components/ui/code'
import { Subline, Table } from '@/components/ui/table'
import { Time } from '@/components/ui/time'
import type { BindingView } from '@/lib/licensing/signing-keys/schemas'
import { ProveDialog, RevokeDialog, VouchDialog } from './binding-dialogs'

export const STATUS_LABELS = { pending: 'Waiting for proof', active: 'Active', revoked: 'Revoked' }
const KINDS = { ed25519: 'Ed25519 key', 'rsa-pss-sha512': 'RSA key' }

interface BindingsTableProps {
  bindings: BindingView[]
  canEdit: boolean
  isAdmin: boolean
}

export function BindingsTable({ bindings, canEdit, isAdmin }: BindingsTableProps): ReactNode {
  return (
    <Table
      label="Signing keys"
      rows={bindings}
      rowKey={({ id }) => id}
      columns={[
        {
          header: 'Key or directory',
          cell: ({ name, directory, thumbprint }) => (
            <>
              <span className="font-medium wrap-anywhere">{name}</span>
              <Subline>
                <CopyText value={directory ?? thumbprint ?? ''} label={`${directory ? 'URL' : 'keyid'} of ${name}`} />
              </Subline>
            </>
          ),
        },
        { header: 'Kind', cell: ({ algorithm }) => (algorithm ? KINDS[algorithm] : 'Directory') },
        { header: 'Status', cell: (binding) => <Status binding={binding} /> },
        { header: 'Last used', cell: ({ last_used_at }) => <Time wraps value={last_used_at} fallback="Never" /> },
        canEdit && {
          header: 'Actions',
          kind: 'actions',
          cell: (binding) => (
            <>
              {binding.status === 'pending' &&
                binding.license_status !== 'ended' &&
                (isAdmin ? <VouchDialog binding={binding} /> : <ProveDialog binding={binding} />)}
              {binding.status !== 'revoked' && <RevokeDialog binding={binding} />}
            </>
          ),
        },
      ]}
    />
  )
}

function Status({ binding: { status, license_status } }: { binding: BindingView }): ReactNode {
  if (status === 'revoked') return <Badge>{STATUS_LABELS.revoked}</Badge>
  if (license_status === 'ended') return <Badge>License ended</Badge>
  if (status === 'pending') return <Badge tone="warning">{STATUS_LABELS.pending}</Badge>
  if (license_status !== 'active') return <Badge tone="warning">License {license_status}</Badge>
  return <Badge tone="success">{STATUS_LABELS.active}</Badge>
}
