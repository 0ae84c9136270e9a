import type { ReactNode } from 'react'
import { ActionButton } from '@/components/forms/action-button'
import { TextField } from '@/components/forms/fields'
import { ConfirmDialog } from '@/components/forms/form-dialog'
import { Badge } from '@/components/ui/badge'
import { CopyText } from '@/components/ui/code'
import { formatNumber } from '@/components/ui/format'
import { Subline, Table } from '@/components/ui/table'
import { Time } from '@/components/ui/time'
import type { PlatformView } from '@/lib/commerce/platforms/platforms'
import { blockPlatformAction, unblockPlatformAction } from './actions'

const CONSEQUENCES = [
  'Every call that names a profile at this origin is refused.',
  'No order is sent to it.',
  'Licenses that were bought through it stay, and a person can still finish a checkout that is open.',
]

export function PlatformsTable({ platforms, canEdit }: { platforms: PlatformView[]; canEdit: boolean }): ReactNode {
  return (
    <Table
      label="Platforms"
      rows={platforms}
      rowKey={({ origin }) => origin}
      columns={[
        {
          header: 'Platform',
          cell: ({ origin, profile_url }) => (
            <>
              <span className="font-medium wrap-anywhere">{origin}</span>
              {profile_url && (
                <Subline>
                  <CopyText value={profile_url} label={`profile URL of ${origin}`} />
                </Subline>
              )}
            </>
          ),
        },
        {
          header: 'Status',
          cell: ({ blocked_at }) =>
            blocked_at ? <Badge tone="danger">Blocked</Badge> : <Badge tone="success">Allowed</Badge>,
        },
        { header: 'Checkouts', kind: 'number', cell: ({ checkouts }) => formatNumber(checkouts) },
        { header: 'Signed', kind: 'number', cell: ({ signed_checkouts }) => formatNumber(signed_checkouts) },
        { header: 'Accepted', kind: 'number', cell: ({ accepted_checkouts }) => formatNumber(accepted_checkouts) },
        {
          header: 'Latest (UTC)',
          cell: ({ last_checkout_at }) => (last_checkout_at ? <Time value={last_checkout_at} /> : 'Never'),
        },
        canEdit && { header: 'Actions', kind: 'actions', cell: (platform) => <BlockControl platform={platform} /> },
      ]}
    />
  )
}

function BlockControl({ platform: { origin, blocked_at } }: { platform: PlatformView }): ReactNode {
  return blocked_at ? (
    <ActionButton size="sm" aria-label={`Unblock ${origin}`} action={unblockPlatformAction.bind(null, origin)}>
      Unblock
    </ActionButton>
  ) : (
    <ConfirmDialog
      trigger="Block"
      triggerLabel={`Block ${origin}`}
      size="sm"
      title={`Block ${origin}?`}
      consequences={CONSEQUENCES}
      action={blockPlatformAction.bind(null, origin)}
      submit="Block platform"
    />
  )
}

export function BlockOriginDialog(): ReactNode {
  return (
    <ConfirmDialog
      trigger="Block a platform"
      title="Block a platform"
      consequences={CONSEQUENCES}
      action={blockPlatformAction.bind(null, null)}
      submit="Block platform"
    >
      <TextField
        name="origin"
        label="Origin"
        placeholder="https://platform.example"
        hint="Or paste its profile’s URL. Each subdomain is an origin of its own."
      />
    </ConfirmDialog>
  )
}
