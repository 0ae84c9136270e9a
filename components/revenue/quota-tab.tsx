import type { ReactNode } from 'react'
import { EmptyState } from '@/components/ui/empty-state'
import { formatCount, formatNumber } from '@/components/ui/format'
import { List } from '@/components/ui/list'
import { Stat, Stats } from '@/components/ui/stat'
import { Table } from '@/components/ui/table'
import { quotaUseByLicense, quotaUseByMonth } from '@/lib/billing/revenue/quota-use'
import { countColumn, LICENSE_COLUMN, percentColumn, percentText } from './columns'
import { CsvLink, listFilters, MonthsCard, pageQuery, type TabProps } from './report-parts'

const BANDS = [
  { key: 'used_to_50', label: 'Up to 50%', colour: 'stone' },
  { key: 'used_to_80', label: '50–80%', colour: 'green' },
  { key: 'used_to_100', label: '80–100%', colour: 'amber' },
  { key: 'used_over_100', label: 'Over 100%', colour: 'red' },
] as const

const FIRST_MONTH = 'A license with a quota appears here once its first month is closed.'

export async function quotaTab(props: TabProps): Promise<ReactNode> {
  const { context, scope, query } = props
  const [{ totals, data }, licenses] = await Promise.all([
    quotaUseByMonth(context, scope),
    quotaUseByLicense(context, pageQuery(props)),
  ])
  return (
    <>
      <Stats>
        <Stat
          label="Quota used"
          value={percentText(totals.used_percent)}
          note={`${formatNumber(totals.requests)} of ${formatCount(totals.included_requests, 'request')}`}
        />
        <Stat
          label="Months with overage"
          value={percentText(totals.overage_percent)}
          note={`${formatNumber(totals.months_with_overage)} of ${formatCount(totals.closed_months, 'closed month')}`}
        />
        <Stat label="Requests over quota" value={formatNumber(totals.overage_requests)} />
      </Stats>
      <MonthsCard
        isFolded
        title="Quota use by month"
        description="Licenses by how much of their quota they used, in the month in which each one's own month ended."
        actions={<CsvLink report="quota-by-month" filters={scope} />}
        series={[...BANDS]}
        rows={data}
        totals={totals}
        columns={[
          ...BANDS.map(({ key, label }) => countColumn(label, key)),
          percentColumn('Quota used', 'used_percent'),
          percentColumn('With overage', 'overage_percent'),
        ]}
        empty={FIRST_MONTH}
      />
      <List
        title="Quota use by license"
        actions={<CsvLink report="quota-by-license" filters={listFilters(props)} />}
        query={query}
        search="Search customers and plans"
        load={() => Promise.resolve(licenses)}
        empty={<EmptyState title="No closed months">{FIRST_MONTH}</EmptyState>}
      >
        {(rows) => (
          <Table
            label="Quota use by license"
            rows={rows}
            rowKey={(row) => row.license_id}
            columns={[
              LICENSE_COLUMN,
              countColumn('Requests', 'requests'),
              countColumn('Included', 'included_requests'),
              percentColumn('Used', 'used_percent'),
              {
                header: 'Months with overage',
                kind: 'number',
                cell: (row) => `${row.months_with_overage} of ${row.closed_months}`,
              },
              countColumn('Requests over', 'overage_requests'),
            ]}
          />
        )}
      </List>
    </>
  )
}
