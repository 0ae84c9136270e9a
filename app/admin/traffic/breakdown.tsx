import Link from 'next/link'
import type { ReactNode } from 'react'
import { pathsCaveat, THOROUGH_CHIP } from '@/components/traffic/caveats'
import { DECISION_LABELS, reasonLabel } from '@/components/traffic/decisions'
import { EmptyState } from '@/components/ui/empty-state'
import { formatBytes, formatNumber } from '@/components/ui/format'
import { List } from '@/components/ui/list'
import { type Query, withQuery } from '@/components/ui/query'
import { type Column, Subline, Table } from '@/components/ui/table'
import { DECISIONS } from '@/lib/ledger/event'
import { trafficByPath } from '@/lib/ledger/path-traffic'
import { type TrafficGrouping, type TrafficGroupView, trafficBy } from '@/lib/ledger/traffic'
import type { Context } from '@/lib/platform/context'

type By = TrafficGrouping | 'path'

export const BREAKDOWNS: { by: By; label: string; href: string }[] = [
  { by: 'crawler', label: 'Crawlers', href: '/admin/traffic' },
  { by: 'customer', label: 'Customers', href: '/admin/traffic/customers' },
  { by: 'path', label: 'Paths', href: '/admin/traffic/paths' },
  { by: 'class', label: 'Kinds of client', href: '/admin/traffic/clients' },
  { by: 'site', label: 'Sites', href: '/admin/traffic/sites' },
  { by: 'reason', label: 'Refusals', href: '/admin/traffic/refusals' },
]

/** `filter` is the ledger's name for the column. */
const GROUPS: Record<TrafficGrouping, { header: string; filter: string; search?: string }> = {
  crawler: { header: 'Crawler', filter: 'crawler', search: 'Search crawlers' },
  customer: { header: 'Customer', filter: 'customer_id', search: 'Search customers' },
  class: { header: 'Kind of client', filter: 'crawler_class' },
  site: { header: 'Site', filter: 'site', search: 'Search sites' },
  reason: { header: 'Reason', filter: 'reason' },
}

interface BreakdownProps {
  context: Context
  /** The page's filters. */
  scope: Query
  query: Query
}

const PAGE = { limit: 25 }
const NOTHING = <EmptyState title="Nothing to rank">No such requests match these days and filters.</EmptyState>

function countColumn<Key extends string>(header: string, key: Key): Column<Record<Key, number>> {
  return {
    header,
    kind: 'number',
    cell: (row) => (row[key] === 0 ? <span className="text-muted">0</span> : formatNumber(row[key])),
  }
}

function LedgerLink({ filters, children }: { filters: Query; children: ReactNode }): ReactNode {
  return (
    <Link className="row-link" prefetch={false} href={withQuery('/admin/ledger', filters)}>
      {children}
    </Link>
  )
}

export function Breakdown({ by, ...props }: BreakdownProps & { by: By }): ReactNode {
  if (by === 'path') return <PathBreakdown {...props} />
  const { context, scope, query } = props
  const { header, filter, search } = GROUPS[by]
  return (
    <List
      query={query}
      search={search}
      load={(list) => trafficBy(context, by, { ...scope, ...list, ...PAGE })}
      empty={NOTHING}
    >
      {(groups) => (
        <Table<TrafficGroupView>
          label={`Traffic by ${header.toLowerCase()}`}
          rows={groups}
          rowKey={(group) => group.key}
          columns={[
            {
              header,
              cell: ({ key, name }) =>
                // People are only counted, so the ledger has no rows for them.
                by === 'class' && key === 'person' ? (
                  name
                ) : (
                  <LedgerLink filters={{ ...scope, [filter]: key }}>
                    {by === 'reason' ? reasonLabel(key) : name}
                  </LedgerLink>
                ),
            },
            countColumn('Requests', 'requests'),
            ...DECISIONS.map((decision) => countColumn(DECISION_LABELS[decision], decision)),
            { header: 'Data', kind: 'number', cell: (group) => formatBytes(group.bytes) },
          ]}
        />
      )}
    </List>
  )
}

function PathBreakdown({ context, scope, query }: BreakdownProps): ReactNode {
  const { crawler, crawler_class, ...pathScope } = scope
  return (
    <List
      title="Paths"
      description={`Requests with a license, and those of AI crawlers.${crawler || crawler_class ? ' The crawler and client filters do not apply here.' : ''}`}
      query={query}
      load={(list) => trafficByPath(context, { ...pathScope, ...list, ...PAGE })}
      search="Search paths"
      filters={[THOROUGH_CHIP]}
      caveat={(ranking) => pathsCaveat(ranking, query)}
      empty={NOTHING}
    >
      {(paths) => (
        <Table
          label="Traffic by path"
          rows={paths}
          rowKey={({ site, path }) => `${site} ${path}`}
          columns={[
            {
              header: 'Path',
              cell: ({ site, path }) => (
                <>
                  <LedgerLink filters={{ ...pathScope, site, search: path.slice(0, 200) }}>{path}</LedgerLink>
                  <Subline>{site}</Subline>
                </>
              ),
            },
            countColumn('Requests', 'requests'),
            countColumn('Refused', 'refused'),
            countColumn('Billable', 'billable_requests'),
            { header: 'Billable data', kind: 'number', cell: (row) => formatBytes(row.billable_bytes) },
          ]}
        />
      )}
    </List>
  )
}
