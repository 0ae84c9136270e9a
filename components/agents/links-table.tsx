import Link from 'next/link'
import type { ReactNode } from 'react'
import type { Side } from '@/components/billing/side'
import { formatNumber } from '@/components/ui/format'
import type { Filter } from '@/components/ui/list-toolbar'
import { optionsOf } from '@/components/ui/select'
import { Subline, Table } from '@/components/ui/table'
import { Time } from '@/components/ui/time'
import { type LinkView, USAGE_DAYS } from '@/lib/identity/agents/link-schemas'
import { mayUnlink } from '@/lib/identity/agents/links'
import type { Caller } from '@/lib/platform/caller'
import { LinkStatusBadge, sourceWords, UnlinkDialog } from './link-parts'
import { SCOPE_LABELS } from './scope-labels'

export const LINK_STATUS_FILTER: Filter = {
  name: 'status',
  label: 'Status',
  all: 'Any status',
  options: optionsOf({ active: 'Linked', ended: 'No longer linked' }),
}

interface LinksTableProps {
  links: LinkView[]
  caller: Caller
  side: Side
}

export function LinksTable({ links, caller, side }: LinksTableProps): ReactNode {
  const base = side === 'admin' ? '/admin/agents/links' : '/dashboard/agents'
  const showsUser = side === 'admin' || links.some(({ user_id }) => caller.kind !== 'user' || user_id !== caller.id)
  const canUnlink = (link: LinkView): boolean => link.status === 'active' && mayUnlink(caller, link)
  return (
    <Table
      label="Agents"
      rows={links}
      rowKey={({ id }) => id}
      columns={[
        {
          header: 'Agent',
          cell: (link) => (
            <>
              <Link className="link font-medium" prefetch={false} href={`${base}/${link.id}`}>
                {link.client_name}
              </Link>
              <Subline>{sourceWords(link)}</Subline>
            </>
          ),
        },
        showsUser && {
          header: 'Acts for',
          cell: ({ user_email, customer_name }) => (
            <>
              {user_email}
              {side === 'admin' && <Subline>{customer_name}</Subline>}
            </>
          ),
        },
        { header: 'May', cell: ({ scopes }) => [...new Set(scopes.map((scope) => SCOPE_LABELS[scope]))].join(', ') },
        { header: 'Status', cell: (link) => <LinkStatusBadge link={link} /> },
        { header: 'Last used', cell: ({ last_used_at }) => <Time wraps value={last_used_at} fallback="Never" /> },
        { header: `Requests in ${USAGE_DAYS} days`, kind: 'number', cell: ({ usage }) => formatNumber(usage.requests) },
        links.some(canUnlink) && {
          header: 'Actions',
          kind: 'actions',
          cell: (link) => canUnlink(link) && <UnlinkDialog link={link} />,
        },
      ]}
    />
  )
}
