import { ChartColumn } from 'lucide-react'
import type { ComponentProps, ReactNode } from 'react'
import { MonthChart } from '@/components/charts/month-chart'
import { Card } from '@/components/ui/card'
import { Disclosure } from '@/components/ui/disclosure'
import { DownloadLink } from '@/components/ui/download-link'
import { EmptyState } from '@/components/ui/empty-state'
import { pickQuery, type Query, withQuery } from '@/components/ui/query'
import { type Column, Table } from '@/components/ui/table'
import type { ReportName } from '@/lib/billing/revenue/reports'
import type { Context } from '@/lib/platform/context'
import { MONTH_COLUMN } from './columns'

export interface TabProps {
  context: Context
  /** The currency and months that this tab goes by. */
  scope: Query
  query: Query
}

/** The filters of a tab's list: its scope, the search, and those that are named. */
export function listFilters({ scope, query }: TabProps, ...names: string[]): Query {
  return { ...scope, ...pickQuery(query, ['search', ...names]) }
}

export function pageQuery(props: TabProps, ...names: string[]): Query {
  return { ...listFilters(props, 'cursor', ...names), limit: '25' }
}

export function CsvLink({ report, filters }: { report: ReportName; filters: Query }): ReactNode {
  return (
    <DownloadLink size="sm" href={withQuery(`/admin/revenue/export/${report}`, filters)}>
      Export CSV
    </DownloadLink>
  )
}

interface MonthsCardProps<Row> extends Pick<ComponentProps<typeof MonthChart>, 'series' | 'totals' | 'currency'> {
  title: string
  description: string
  actions: ReactNode
  rows: Row[]
  columns: Column<Row>[]
  /** Folds the table away, where a list follows the card. */
  isFolded?: boolean
  /** What will make the chart appear. */
  empty: string
}

/** A chart by month, and the table of its figures. */
export function MonthsCard<Row extends { month: string }>(props: MonthsCardProps<Row>): ReactNode {
  const { title, description, actions, rows, columns, isFolded, empty, series, ...chart } = props
  const months = rows.map((row) => ({
    month: row.month,
    values: Object.fromEntries(series.map(({ key }) => [key, String(row[key as keyof Row])])),
  }))
  const seen = series.filter(({ key }) => months.some(({ values }) => Number(values[key]) !== 0))
  const table = (
    <Table<Row>
      label={title}
      rows={rows.toReversed()}
      rowKey={({ month }) => month}
      columns={[MONTH_COLUMN, ...columns]}
    />
  )
  return (
    <Card flush title={title} description={description} actions={actions}>
      <div className="flex flex-col gap-3 p-4 sm:px-5">
        {seen.length > 0 ? (
          <MonthChart label={title} series={seen} months={months} {...chart} />
        ) : (
          <EmptyState icon={ChartColumn} title="Nothing in these months">
            {empty}
          </EmptyState>
        )}
        {isFolded && <Disclosure summary="Show as a table">{table}</Disclosure>}
      </div>
      {!isFolded && seen.length > 0 && <div className="border-t">{table}</div>}
    </Card>
  )
}
