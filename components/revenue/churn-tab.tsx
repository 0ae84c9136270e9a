import type { ReactNode } from 'react'
import { Badge, type Tone } from '@/components/ui/badge'
import { EmptyState } from '@/components/ui/empty-state'
import { formatNumber } from '@/components/ui/format'
import { List } from '@/components/ui/list'
import { Stat, Stats } from '@/components/ui/stat'
import { Table } from '@/components/ui/table'
import { Time } from '@/components/ui/time'
import { churnByMonth, type DeparturesView, listDepartures } from '@/lib/billing/revenue/churn'
import { formatMoney } from '@/lib/pricing/money'
import { countColumn, LICENSE_COLUMN, moneyColumn, percentColumn } from './columns'
import { CsvLink, listFilters, MonthsCard, pageQuery, type TabProps } from './report-parts'

const OUTCOMES: Record<DeparturesView['data'][number]['outcome'], { label: string; tone: Tone }> = {
  left: { label: 'Paid, and left', tone: 'danger' },
  switched: { label: 'Took another license', tone: 'success' },
  trial_lapsed: { label: 'Trial lapsed', tone: 'warning' },
  free_ended: { label: 'Free license ended', tone: 'neutral' },
}

const SERIES = [
  { key: 'left', label: 'Paid, and left', colour: 'red' },
  { key: 'trials_lapsed', label: 'Trials lapsed', colour: 'amber' },
  { key: 'switched', label: 'Took another', colour: 'green' },
  { key: 'free_ended', label: 'Free, and ended', colour: 'stone' },
] as const

export async function churnTab(props: TabProps): Promise<ReactNode> {
  const { context, scope, query } = props
  const [{ currency, totals, data }, departures] = await Promise.all([
    churnByMonth(context, scope),
    listDepartures(context, pageQuery(props, 'outcome')),
  ])
  return (
    <>
      <Stats>
        <Stat label="Paying licenses lost" value={formatNumber(totals.left)} note="in these months" />
        <Stat label="Recurring revenue lost" value={formatMoney(totals.recurring_lost, currency)} note="a month" />
        <Stat
          label="Trials lapsed"
          value={formatNumber(totals.trials_lapsed)}
          note={`${formatNumber(totals.trials_converted)} went on to pay`}
        />
      </Stats>
      <MonthsCard
        isFolded
        title="Churn by month"
        description="Only a paying license that ends or moves to a free plan is churn. A cancellation counts when it takes effect."
        actions={<CsvLink report="churn" filters={scope} />}
        series={[...SERIES]}
        rows={data}
        totals={totals}
        columns={[
          countColumn('Paying at start', 'paying_at_start'),
          ...SERIES.map(({ key, label }) => countColumn(label, key)),
          percentColumn('Churn', 'churn_percent'),
          moneyColumn('Fees lost', 'recurring_lost', currency),
        ]}
        empty="No license has ended in them."
      />
      <List
        title="Who left"
        actions={<CsvLink report="departures" filters={listFilters(props, 'outcome')} />}
        query={query}
        search="Search customers and plans"
        filters={[
          {
            name: 'outcome',
            label: 'Outcome',
            all: 'Any outcome',
            options: Object.entries(OUTCOMES).map(([value, { label }]) => ({ value, label })),
          },
        ]}
        load={() => Promise.resolve(departures)}
        empty={<EmptyState title="Nobody has left">Licenses that end in these months will be listed here.</EmptyState>}
      >
        {(rows) => (
          <Table
            label="Who left"
            rows={rows}
            rowKey={(row) => `${row.license_id} ${row.at}`}
            columns={[
              LICENSE_COLUMN,
              {
                header: 'Outcome',
                cell: ({ outcome }) => <Badge tone={OUTCOMES[outcome].tone}>{OUTCOMES[outcome].label}</Badge>,
              },
              { header: 'Day (UTC)', cell: ({ at }) => <Time value={at} precision="day" /> },
              moneyColumn('Monthly fee', 'monthly_fee', currency),
            ]}
          />
        )}
      </List>
    </>
  )
}
