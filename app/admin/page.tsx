import type { Metadata } from 'next'
import type { ReactNode } from 'react'
import { RankingCard } from '@/components/admin/ranking-card'
import { TaskList } from '@/components/admin/task-list'
import { MoneyStats } from '@/components/revenue/money-stats'
import { TroubleLine } from '@/components/system/trouble-line'
import { TopPaths } from '@/components/traffic/top-paths'
import { TrafficChart } from '@/components/traffic/traffic-chart'
import { AutoRefresh } from '@/components/ui/auto-refresh'
import { ButtonLink } from '@/components/ui/button'
import { Card, CardColumns } from '@/components/ui/card'
import { formatBytes, formatDate, formatNumber, formatPercent } from '@/components/ui/format'
import { PageHeader } from '@/components/ui/page-header'
import { orBadFilter } from '@/components/ui/query'
import { Stat, Stats } from '@/components/ui/stat'
import { summariseRevenue } from '@/lib/billing/revenue/summary'
import { trafficByPath } from '@/lib/ledger/path-traffic'
import { trafficBy, trafficByDay } from '@/lib/ledger/traffic'
import { listLicenses } from '@/lib/licensing/licenses'
import { panelPage } from './panel-page'
import { loadSeriousWarnings } from './serious-warnings'
import { loadTasks } from './to-do'

export const metadata: Metadata = { title: 'Overview' }

const TOP = { limit: 6 }

export default async function OverviewPage(): Promise<ReactNode> {
  const { context } = await panelPage()
  const [tasks, money, traffic, aiTraffic, active, crawlers, customers, classes, paths] = await Promise.all([
    loadTasks(context),
    summariseRevenue(context),
    trafficByDay(context),
    trafficByDay(context, { crawler_class: 'ai' }),
    listLicenses(context, { status: 'active', limit: 1 }),
    trafficBy(context, 'crawler', { ...TOP, crawler_class: 'ai' }),
    trafficBy(context, 'customer', TOP),
    trafficBy(context, 'class', TOP),
    orBadFilter(trafficByPath(context, TOP)),
  ])
  const { totals } = traffic
  return (
    <>
      <PageHeader
        title="Overview"
        description={`${formatDate(traffic.from)} to ${formatDate(traffic.to)}, UTC`}
        actions={<AutoRefresh everySeconds={15} />}
      />
      <TroubleLine warnings={await loadSeriousWarnings()} />
      <MoneyStats summary={money} />
      <Stats>
        <Stat
          label="From known AI crawlers"
          value={formatNumber(aiTraffic.totals.requests)}
          note={`${formatPercent(aiTraffic.totals.requests, totals.requests)} of all traffic`}
        />
        <Stat
          label="Billable requests"
          value={formatNumber(totals.billable_requests)}
          note={`${formatBytes(totals.billable_bytes)} delivered`}
        />
        <Stat
          label="Refused"
          value={formatNumber(totals.refused)}
          note={totals.would_refuse > 0 && `Shadow mode let in ${formatNumber(totals.would_refuse)}`}
        />
        <Stat label="Active licenses" value={formatNumber(active.total)} />
      </Stats>
      <div className="grid grid-cols-1 gap-6 xl:grid-cols-[minmax(0,1fr)_21rem]">
        <TaskList tasks={tasks} className="xl:order-last" />
        <Card title="Requests that need a license" actions={<SeeAll href="/admin/traffic" of="traffic" />}>
          <TrafficChart
            traffic={traffic}
            decisions={['licensed', 'would_refuse', 'refused']}
            emptyHint="Point your site at the gateway, and AI crawlers appear here within seconds of a visit."
          />
        </Card>
      </div>
      <CardColumns>
        <RankingCard
          title="AI crawlers"
          actions={<SeeAll href="/admin/traffic?crawler_class=ai" of="crawlers" />}
          groups={crawlers.data}
          hrefOf={(crawler) => `/admin/traffic?crawler=${encodeURIComponent(crawler.key)}`}
          noteOf={({ licensed, requests }) =>
            licensed > 0 ? `${formatPercent(licensed, requests)} licensed` : 'no license'
          }
          empty="Crawlers such as GPTBot and ClaudeBot will be ranked here."
        />
        <RankingCard
          title="Customers"
          actions={<SeeAll href="/admin/traffic/customers" of="customers" />}
          groups={customers.data}
          hrefOf={(customer) => `/admin/customers/${customer.key}`}
          noteOf={(customer) => formatBytes(customer.billable_bytes)}
          empty="Labs appear here once they use a key."
        />
        <Card title="Most crawled" actions={<SeeAll href="/admin/traffic/paths" of="paths" />}>
          <TopPaths ranking={paths} />
        </Card>
        <RankingCard
          title="All visitors"
          actions={<SeeAll href="/admin/traffic/clients" of="visitors" />}
          groups={classes.data}
          hrefOf={(kind) => `/admin/traffic?crawler_class=${kind.key}`}
          noteOf={(kind) => formatPercent(kind.requests, totals.requests)}
          empty="Readers, search engines and crawlers will be counted here."
        />
      </CardColumns>
    </>
  )
}

function SeeAll({ href, of }: { href: string; of: string }): ReactNode {
  return (
    <ButtonLink href={href} variant="ghost" size="sm" className="-mr-2">
      See all<span className="sr-only"> {of}</span>
    </ButtonLink>
  )
}
