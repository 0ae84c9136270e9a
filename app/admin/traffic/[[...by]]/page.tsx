import type { Metadata } from 'next'
import { notFound } from 'next/navigation'
import type { ReactNode } from 'react'
import { BytesChart, TrafficChart } from '@/components/traffic/traffic-chart'
import { BadFilter } from '@/components/ui/bad-filter'
import { Card } from '@/components/ui/card'
import { formatBytes, formatDate, formatNumber, formatPercent } from '@/components/ui/format'
import { ListToolbar } from '@/components/ui/list-toolbar'
import { PageHeader } from '@/components/ui/page-header'
import { orBadFilter, pickQuery, readQuery, type SearchParams, withQuery } from '@/components/ui/query'
import { Stat, Stats } from '@/components/ui/stat'
import { LinkTabs, Tabs } from '@/components/ui/tabs'
import { type DailyTrafficView, trafficByDay } from '@/lib/ledger/traffic'
import { CLASS_FILTER, CRAWLER_CHIP, customerFilter, DAY_FILTERS, LICENSE_CHIP, siteFilter } from '../../choices'
import { panelPage } from '../../panel-page'
import { BREAKDOWNS, Breakdown } from '../breakdown'

export const metadata: Metadata = { title: 'Traffic' }

export default async function TrafficPage({
  params,
  searchParams,
}: {
  params: Promise<{ by?: string[] }>
  searchParams: SearchParams
}): Promise<ReactNode> {
  const { context } = await panelPage()
  const path = ['/admin/traffic', ...((await params).by ?? [])].join('/')
  const breakdown = BREAKDOWNS.find(({ href }) => href === path) ?? notFound()
  const query = await readQuery(searchParams)
  const filters = [
    await siteFilter(context),
    await customerFilter(context),
    CLASS_FILTER,
    ...DAY_FILTERS,
    CRAWLER_CHIP,
    LICENSE_CHIP,
  ]
  const scope = pickQuery(
    query,
    filters.map(({ name }) => name),
  )
  const { value: traffic, problem } = await orBadFilter(trafficByDay(context, scope))
  return (
    <>
      <PageHeader
        title="Traffic"
        description={traffic && `${formatDate(traffic.from)} to ${formatDate(traffic.to)}, UTC`}
      />
      <ListToolbar filters={filters} />
      {traffic ? (
        <>
          <Totals traffic={traffic} />
          <Card>
            <Tabs
              label="Measure"
              tabs={[
                { label: 'Requests', content: <TrafficChart traffic={traffic} /> },
                { label: 'Billable data', content: <BytesChart traffic={traffic} /> },
              ]}
            />
          </Card>
          <div className="flex flex-col gap-4">
            <LinkTabs
              label="Breakdown"
              tabs={BREAKDOWNS.map(({ label, href }) => ({ label, href: withQuery(href, scope) }))}
            />
            <Breakdown context={context} by={breakdown.by} scope={scope} query={query} />
          </div>
        </>
      ) : (
        <BadFilter problem={problem} />
      )}
    </>
  )
}

function Totals({ traffic: { totals } }: { traffic: DailyTrafficView }): ReactNode {
  const share = (part: number): string => `${formatPercent(part, totals.requests)} of requests`
  return (
    <Stats>
      <Stat label="Requests" value={formatNumber(totals.requests)} note={`${formatBytes(totals.bytes)} sent`} />
      <Stat
        label="Billable"
        value={formatNumber(totals.billable_requests)}
        note={`${formatBytes(totals.billable_bytes)} delivered`}
      />
      <Stat label="Refused" value={formatNumber(totals.refused)} note={share(totals.refused)} />
      <Stat label="Let in by shadow mode" value={formatNumber(totals.would_refuse)} note={share(totals.would_refuse)} />
    </Stats>
  )
}
