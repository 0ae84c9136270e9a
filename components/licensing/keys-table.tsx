import Link from 'next/link'
import type { ReactNode } from 'react'
import { Badge } from '@/components/ui/badge'
import { formatCount } from '@/components/ui/format'
import type { Filter } from '@/components/ui/list-toolbar'
import { optionsOf } from '@/components/ui/select'
import { Subline, Table } from '@/components/ui/table'
import { Time } from '@/components/ui/time'
import type { KeyView } from '@/lib/licensing/key-schemas'
import { RevokeKeyDialog, RotateKeyDialog } from './key-dialogs'

const STATUS_LABELS = { active: 'Active', expired: 'Expired', revoked: 'Revoked' }
const SHOWN_RANGES = 2

export const KEY_STATUS_FILTER: Filter = {
  name: 'status',
  label: 'Status',
  all: 'Any status',
  options: optionsOf(STATUS_LABELS),
}

interface KeysTableProps {
  keys: KeyView[]
  canEdit: boolean
  /** Adds a column that links each key to its license, for a list across licenses. */
  area?: '/admin' | '/dashboard'
}

export function KeysTable({ keys, canEdit, area }: KeysTableProps): ReactNode {
  return (
    <Table
      label="API keys"
      rows={keys}
      rowKey={(key) => key.id}
      columns={[
        { header: 'Key', cell: (key) => <KeyName apiKey={key} /> },
        area !== undefined && {
          header: 'License',
          cell: (key) => (
            <>
              <Link className="row-link" prefetch={false} href={`${area}/licenses/${key.license_id}`}>
                {area === '/admin' ? key.customer_name : key.plan_name}
              </Link>
              {area === '/admin' && <Subline>{key.plan_name}</Subline>}
            </>
          ),
        },
        { header: 'Status', cell: (key) => <KeyStatus apiKey={key} /> },
        { header: 'Last used', cell: (key) => <Time wraps value={key.last_used_at} fallback="Never" /> },
        {
          header: 'Valid until',
          cell: (key) => <Time wraps value={key.revoked_at ?? key.expires_at} fallback="No expiry" />,
        },
        canEdit && {
          header: 'Actions',
          kind: 'actions',
          cell: (key) =>
            key.status === 'active' && (
              <>
                {!key.replaced_by && <RotateKeyDialog apiKey={key} />}
                <RevokeKeyDialog apiKey={key} />
              </>
            ),
        },
      ]}
    />
  )
}

function KeyStatus({ apiKey }: { apiKey: KeyView }): ReactNode {
  const licenseStatus = apiKey.license_status
  if (apiKey.status !== 'active') return <Badge>{STATUS_LABELS[apiKey.status]}</Badge>
  if (licenseStatus === 'ended') return <Badge>License ended</Badge>
  if (apiKey.replaced_by) return <Badge tone="warning">Rotating out</Badge>
  if (licenseStatus !== 'active') return <Badge tone="warning">License {licenseStatus}</Badge>
  return <Badge tone="success">Active</Badge>
}

function KeyName({ apiKey: { name, prefix, site, address_ranges } }: { apiKey: KeyView }): ReactNode {
  const from =
    address_ranges.length > SHOWN_RANGES ? formatCount(address_ranges.length, 'range') : address_ranges.join(', ')
  return (
    <>
      <span className="font-medium">{name}</span>
      <Subline>
        <code className="text-[1em] whitespace-nowrap">{prefix}…</code>
        {site && ` · only ${site}`}
        {from && <span title={address_ranges.join(', ')}> · from {from}</span>}
      </Subline>
    </>
  )
}
