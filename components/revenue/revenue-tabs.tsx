import type { ReactNode } from 'react'
import { AutoRefresh } from '@/components/ui/auto-refresh'
import { Callout } from '@/components/ui/callout'
import { EmptyState } from '@/components/ui/empty-state'
import { formatPercent, formatTime } from '@/components/ui/format'
import { List } from '@/components/ui/list'
import { Stats } from '@/components/ui/stat'
import { Subline, Table } from '@/components/ui/table'
import { revenueByContent } from '@/lib/billing/revenue/content'
import { type RevenueGrouping, revenueBy, revenueByMonth } from '@/lib/billing/revenue/revenue'
import { summariseRevenue } from '@/lib/billing/revenue/summary'
import { isWayleaveError } from '@/lib/platform/errors'
import { formatMoney } from '@/lib/pricing/money'
import { countColumn, moneyColumn, REVENUE_PARTS, RowLink, revenueColumns } from './columns'
import { MoneyStat } from './money-stat'
import { CsvLink, listFilters, MonthsCard, pageQuery, type TabProps } from './report-parts'

const FIRST_INVOICE = 'Revenue appears here with the first invoice of a license that has started.'

export async function monthsTab({ context, scope }: TabProps): Promise<ReactNode> {
  const [{ currency, totals, data }, summary] = await Promise.all([
    revenueByMonth(context, scope),
    summariseRevenue(context),
  ])
  const now = summary.data.find((row) => row.currency === currency)
  const money = (amount = '0'): string => formatMoney(amount, currency)
  return (
    <>
      <Stats>
        <MoneyStat label="Revenue" value={money(totals.revenue)} note="in these months, before tax" />
        <MoneyStat label="Recurring" value={money(now?.recurring)} note="a month, now" />
        <MoneyStat label="Outstanding" value={money(now?.outstanding)} note="now, with tax" />
        <MoneyStat label="Overdue" value={money(now?.overdue)} note="of what is outstanding" />
      </Stats>
      <MonthsCard
        title="Revenue by month"
        description="As invoiced, paid or not: a yearly fee counts whole in its month, and prepaid credit once it is used."
        actions={<CsvLink report="by-month" filters={scope} />}
        series={[...REVENUE_PARTS]}
        rows={data}
        totals={totals}
        currency={currency}
        columns={revenueColumns(currency)}
        empty={FIRST_INVOICE}
      />
    </>
  )
}

export async function rankingTab(grouping: RevenueGrouping, props: TabProps): Promise<ReactNode> {
  const ranking = await revenueBy(props.context, grouping, pageQuery(props))
  const { currency, totals } = ranking
  return (
    <List
      title={`Revenue by ${grouping}`}
      description={`${formatMoney(totals.revenue, currency)} in these months, before tax.`}
      actions={<CsvLink report={`by-${grouping}`} filters={listFilters(props)} />}
      query={props.query}
      search={`Search ${grouping}s`}
      load={() => Promise.resolve(ranking)}
      empty={<EmptyState title="Nothing in these months">{FIRST_INVOICE}</EmptyState>}
    >
      {(rows) => (
        <Table
          label={`Revenue by ${grouping}`}
          rows={rows}
          rowKey={({ key }) => key}
          columns={[
            {
              header: grouping === 'plan' ? 'Plan' : 'Customer',
              cell: ({ key, name, revenue }) => (
                <>
                  <RowLink href={`/admin/${grouping}s/${key}`}>{name}</RowLink>
                  <Subline>{formatPercent(Number(revenue), Number(totals.revenue))} of revenue</Subline>
                </>
              ),
            },
            ...revenueColumns(currency),
          ]}
        />
      )}
    </List>
  )
}

export async function contentTab(props: TabProps): Promise<ReactNode> {
  const content = await revenueByContent(props.context, pageQuery(props)).catch((error: unknown) => {
    if (isWayleaveError(error) && error.code === 'not_ready') return null
    throw error
  })
  if (!content) {
    return (
      <Callout title="Working out these months" action={<AutoRefresh everySeconds={3} />}>
        There are many paths, so the worker shares the revenue out. The figures appear here when it has finished.
      </Callout>
    )
  }
  const { currency, totals } = content
  const money = (amount: string): string => formatMoney(amount, currency)
  return (
    <>
      <Stats>
        <MoneyStat label="Revenue" value={money(totals.revenue)} note="in these months, before tax" />
        <MoneyStat label="Allocated to paths" value={money(totals.allocated)} />
        <MoneyStat label="Not allocated" value={money(totals.unallocated)} note="no requests stand behind it" />
      </Stats>
      {content.as_of && (
        <p className="text-xs text-muted">
          As worked out at {formatTime(content.as_of)}. Opening this page has older figures worked out again.
        </p>
      )}
      <List
        title="Content that earns most"
        description="An allocation, not a price. Each license's fees and overage are shared over the paths that it fetched, by requests. Charges by the request or the GB go to the paths that caused them."
        actions={<CsvLink report="by-content" filters={listFilters(props)} />}
        query={props.query}
        search="Search paths"
        load={() => Promise.resolve(content)}
        empty={<EmptyState title="Nothing to allocate">Paths appear once an invoiced license fetches them.</EmptyState>}
      >
        {(rows) => (
          <Table
            label="Revenue allocated to paths"
            rows={rows}
            rowKey={({ site, path }) => `${site} ${path}`}
            columns={[
              {
                header: 'Path',
                cell: ({ site, path }) => (
                  <>
                    <span className="font-medium">{path}</span>
                    <Subline>{site}</Subline>
                  </>
                ),
              },
              countColumn('Billable requests', 'requests'),
              {
                header: 'Share',
                kind: 'number',
                cell: ({ allocated }) => formatPercent(Number(allocated), Number(totals.allocated)),
              },
              moneyColumn('Allocated', 'allocated', currency, 'font-medium'),
            ]}
          />
        )}
      </List>
    </>
  )
}
