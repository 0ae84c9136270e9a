import type { ReactNode } from 'react'
import { ActionButton } from '@/components/forms/action-button'
import { TextField } from '@/components/forms/fields'
import { ConfirmDialog } from '@/components/forms/form-dialog'
import { ButtonLink } from '@/components/ui/button'
import { formatCount } from '@/components/ui/format'
import type { AgentClientView } from '@/lib/identity/agents/clients/schemas'
import {
  blockClientAction,
  blockDocumentAction,
  deleteClientAction,
  replaceSecretAction,
  unblockClientAction,
} from './client-actions'

export function ClientControls({ client }: { client: AgentClientView }): ReactNode {
  const { id, name, source, status, active_links } = client
  return (
    <>
      {source === 'admin' && <ButtonLink href={`/admin/agents/clients/${id}/edit`}>Edit</ButtonLink>}
      {status === 'blocked' ? (
        <ActionButton action={unblockClientAction.bind(null, id)}>Unblock</ActionButton>
      ) : (
        <ConfirmDialog
          trigger="Block"
          title={`Block ${name}?`}
          consequences={[
            active_links > 0
              ? `Its ${formatCount(active_links, 'link')} will end, and each user is told.`
              : 'It has no link to end.',
            'It gets no token and no new link until you unblock it. Users must then consent again.',
            ...(source === 'admin' ? [] : ['It can come back under another id, unless the settings forbid that.']),
          ]}
          action={blockClientAction.bind(null, id)}
          submit="Block client"
        />
      )}
      {source === 'admin' && !client.has_been_linked && (
        <ConfirmDialog
          trigger="Delete"
          title={`Delete ${name}?`}
          consequences={['Its client id stops working for good.', 'Nobody has ever linked it.']}
          action={deleteClientAction.bind(null, id)}
          submit="Delete client"
        />
      )}
    </>
  )
}

export function ReplaceSecretDialog({ client: { id, name } }: { client: AgentClientView }): ReactNode {
  return (
    <ConfirmDialog
      trigger="Replace secret"
      size="sm"
      title={`Replace the secret of ${name}?`}
      consequences={[
        'The old secret stops at once, and the client gets no token until it has the new one.',
        'Its links stay, and its access tokens work until they expire.',
      ]}
      action={replaceSecretAction.bind(null, id)}
      submit="Replace it"
    />
  )
}

export function BlockDocumentDialog(): ReactNode {
  return (
    <ConfirmDialog
      trigger="Block a URL"
      variant="secondary"
      title="Block a metadata document"
      description="A client whose id is a URL is listed only once someone has linked it. You can block it before that."
      consequences={['The document is no longer fetched, and any links of its client end.']}
      action={blockDocumentAction}
      submit="Block client"
    >
      <TextField name="client_id" label="Client id" mono placeholder="https://agent.example/client.json" />
    </ConfirmDialog>
  )
}
