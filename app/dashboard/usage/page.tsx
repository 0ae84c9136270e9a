import { Route } from 'lucide-react'
import type { ReactNode } from 'react'
import { scopeFilters } from '@/components/dashboard/own-licenses'
import { TrafficStats } from '@/components/dashboard/traffic-stats'
import { pathsCaveat, THOROUGH_CHIP } from '@/components/traffic/caveats'
import { BytesChart, TrafficChart } from '@/components/traffic/traffic-chart'
import { BadFilter } from '@/components/ui/bad-filter'
import { Card, CardColumns } from '@/components/ui/card'
import { EmptyState } from '@/components/ui/empty-state'
import { formatBytes, formatDate, formatNumber } from '@/components/ui/format'
import { List } from '@/components/ui/list'
import { ListToolbar } from '@/components/ui/list-toolbar'
import { PageHeader } from '@/components/ui/page-header'
import { orBadFilter, pickQuery, readQuery, type SearchParams } from '@/components/ui/query'
import { Table } from '@/components/ui/table'
import { requireLab } from '@/lib/identity/request-context'
import { type PathTrafficView, trafficByPath } from '@/lib/ledger/path-traffic'
import { trafficByDay } from '@/lib/ledger/traffic'

export const metadata = { title: 'Usage' }

export default async function UsagePage({ searchParams }: { searchParams: SearchParams }): Promise<ReactNode> {
  const { context, customer } = await requireLab()
  const query = await readQuery(searchParams)
  const filters = await scopeFilters(context, customer.id)
  const scope = {
    ...pickQuery(
      query,
      filters.map(({ name }) => name),
    ),
    customer_id: customer.id,
  }
  const { value: traffic, problem } = await orBadFilter(trafficByDay(context, scope))

  return (
    <>
      <PageHeader
        title="Usage"
        description={traffic && `${formatDate(traffic.from)} to ${formatDate(traffic.to)}, in UTC.`}
      />
      <ListToolbar filters={filters} />
      {traffic ? (
        <>
          <TrafficStats totals={traffic.totals} />
          <CardColumns>
            <Card title="Requests by day">
              <TrafficChart traffic={traffic} emptyHint="Requests made with your keys appear here within seconds." />
            </Card>
            <Card title="Billable data by day">
              <BytesChart traffic={traffic} />
            </Card>
          </CardColumns>
          <List
            title="Top paths"
            query={query}
            load={(page) => trafficByPath(context, { ...page, ...scope })}
            search="Search paths"
            filters={[THOROUGH_CHIP]}
            caveat={(ranking) => pathsCaveat(ranking, query)}
            empty={
              <EmptyState icon={Route} title="No paths yet">
                The pages that you ask for most will be ranked here.
              </EmptyState>
            }
          >
            {(paths) => <PathsTable paths={paths} />}
          </List>
        </>
      ) : (
        <BadFilter problem={problem} />
      )}
    </>
  )
}

function PathsTable({ paths }: { paths: PathTrafficView[] }): ReactNode {
  return (
    <Table
      label="Top paths"
      rows={paths}
      rowKey={({ site, path }) => `${site} ${path}`}
      columns={[
        { header: 'Path', cell: ({ path }) => <code>{path}</code> },
        { header: 'Site', cell: ({ site }) => site },
        { header: 'Requests', kind: 'number', cell: ({ requests }) => formatNumber(requests) },
        { header: 'Billable', kind: 'number', cell: (path) => formatNumber(path.billable_requests) },
        { header: 'Refused', kind: 'number', cell: ({ refused }) => formatNumber(refused) },
        { header: 'Billable data', kind: 'number', cell: (path) => formatBytes(path.billable_bytes) },
      ]}
    />
  )
}
