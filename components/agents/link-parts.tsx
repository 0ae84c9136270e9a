import type { ReactNode } from 'react'
import { ConfirmDialog } from '@/components/forms/form-dialog'
import { Badge } from '@/components/ui/badge'
import { formatTime } from '@/components/ui/format'
import type { LinkView } from '@/lib/identity/agents/link-schemas'
import { unlinkAction } from './link-actions'

export function LinkStatusBadge({ link: { status, ending } }: { link: LinkView }): ReactNode {
  if (status === 'active') return <Badge tone="success">Linked</Badge>
  if (ending === 'token_reuse') return <Badge tone="danger">Stopped for safety</Badge>
  return <Badge>{ending === 'expired' ? 'Expired' : 'Unlinked'}</Badge>
}

/** Whose word the agent's name rests on, where it is not the publisher's. */
export function sourceWords({ client_source, client_id }: LinkView): string | null {
  if (client_source === 'admin') return null
  return client_source === 'dynamic' ? 'Unverified' : `From ${new URL(client_id).host}`
}

export function UnlinkDialog({ link, size = 'sm' }: { link: LinkView; size?: 'sm' | 'md' }): ReactNode {
  const { id, client_name, user_email, last_used_at } = link
  return (
    <ConfirmDialog
      trigger="Unlink"
      triggerLabel={`Unlink ${client_name}`}
      size={size}
      title={`Unlink ${client_name}?`}
      consequences={[
        `From its next request it can no longer act for ${user_email}, on any device.`,
        last_used_at ? `It last asked for a page on ${formatTime(last_used_at)}.` : 'It has not asked for any page.',
        'Licenses, keys and other agents go on working, and so does a payment that is under way.',
      ]}
      action={unlinkAction.bind(null, id)}
      submit="Unlink agent"
    />
  )
}
