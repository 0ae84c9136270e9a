import type { ReactNode } from 'react'
import { ActionButton } from '@/components/forms/action-button'
import { ConfirmDialog } from '@/components/forms/form-dialog'
import { CopyText } from '@/components/ui/code'
import { formatCount, formatNumber } from '@/components/ui/format'
import { Subline, Table } from '@/components/ui/table'
import type { IdentityProviderView } from '@/lib/identity/agents/chaining/providers'
import { checkProviderAction, removeProviderAction } from './provider-actions'
import { EditProviderDialog } from './provider-dialog'
import { scopeLabel } from './words'

export function ProvidersTable({
  providers,
  canEdit,
}: {
  providers: IdentityProviderView[]
  canEdit: boolean
}): ReactNode {
  return (
    <Table
      label="Identity providers"
      rows={providers}
      rowKey={({ id }) => id}
      columns={[
        {
          header: 'Provider',
          cell: ({ name, issuer }) => (
            <>
              <span className="font-medium">{name}</span>
              <Subline>
                <CopyText value={issuer} label={`issuer of ${name}`} />
              </Subline>
            </>
          ),
        },
        { header: 'May grant', cell: ({ scopes }) => scopes.map(scopeLabel).join(', ') },
        { header: 'Required claims', cell: ({ required_claims }) => required_claims.join(', ') || 'None' },
        { header: 'Verifies addresses', cell: ({ trust_verified_email }) => (trust_verified_email ? 'Yes' : 'No') },
        { header: 'Links', kind: 'number', cell: ({ active_links }) => formatNumber(active_links) },
        canEdit && { header: 'Actions', kind: 'actions', cell: (provider) => <ProviderControls provider={provider} /> },
      ]}
    />
  )
}

function ProviderControls({ provider }: { provider: IdentityProviderView }): ReactNode {
  const { id, name, active_links } = provider
  return (
    <>
      <ActionButton size="sm" aria-label={`Check ${name}`} action={checkProviderAction.bind(null, id)}>
        Check
      </ActionButton>
      <EditProviderDialog provider={provider} />
      <ConfirmDialog
        trigger="Remove"
        triggerLabel={`Remove ${name}`}
        size="sm"
        title={`Remove ${name}?`}
        consequences={[
          'Its assertions are refused from now on.',
          active_links > 0
            ? `${formatCount(active_links, 'link')} resting on it will end. Each user is told, and must link again in person.`
            : 'No link rests on it.',
          'The accounts that it made stay, with their licenses.',
        ]}
        action={removeProviderAction.bind(null, id)}
        submit="Remove provider"
      />
    </>
  )
}
