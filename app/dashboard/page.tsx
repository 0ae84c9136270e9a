import type { ReactNode } from 'react'
import { LimitNotices } from '@/components/billing/limit-notices'
import { UnpaidNotice } from '@/components/billing/unpaid-notice'
import { LicensesTable } from '@/components/dashboard/licenses-table'
import { NextStep } from '@/components/dashboard/next-step'
import { RecentRefusals } from '@/components/dashboard/recent-refusals'
import { TrafficStats } from '@/components/dashboard/traffic-stats'
import { TopPaths } from '@/components/traffic/top-paths'
import { TrafficChart } from '@/components/traffic/traffic-chart'
import { AutoRefresh } from '@/components/ui/auto-refresh'
import { ButtonLink } from '@/components/ui/button'
import { Card } from '@/components/ui/card'
import { PageHeader } from '@/components/ui/page-header'
import { orBadFilter } from '@/components/ui/query'
import { requireLab } from '@/lib/identity/request-context'
import { trafficByPath } from '@/lib/ledger/path-traffic'
import { DEFAULT_REPORT_DAYS } from '@/lib/ledger/report-scope'
import { trafficByDay } from '@/lib/ledger/traffic'
import { listLicenses } from '@/lib/licensing/licenses'

export const metadata = { title: 'Overview' }

const SHOWN_ROWS = 8

export default async function OverviewPage(): Promise<ReactNode> {
  const { context, customer } = await requireLab()
  const scope = { customer_id: customer.id }
  const [licenses, traffic, paths] = await Promise.all([
    listLicenses(context, scope),
    trafficByDay(context, scope),
    orBadFilter(trafficByPath(context, { ...scope, limit: SHOWN_ROWS })),
  ])
  const live = licenses.data.filter(({ status }) => status !== 'ended')
  const period = `The last ${DEFAULT_REPORT_DAYS} days, in UTC.`

  return (
    <>
      <PageHeader title="Overview" description={customer.name} actions={<AutoRefresh />} />
      <UnpaidNotice context={context} customerId={customer.id} />
      <LimitNotices context={context} licenses={live} />
      <NextStep context={context} customer={customer} licenses={licenses.data} />
      {live.length > 0 && (
        <Card
          title="Licenses"
          flush
          actions={
            <ButtonLink size="sm" href="/dashboard/licenses">
              All licenses
            </ButtonLink>
          }
        >
          <LicensesTable context={context} licenses={live.slice(0, SHOWN_ROWS)} />
        </Card>
      )}
      {traffic.totals.requests > 0 && <TrafficStats totals={traffic.totals} note={`In ${DEFAULT_REPORT_DAYS} days`} />}
      <Card title="Requests by day" description={period}>
        <TrafficChart traffic={traffic} emptyHint="Requests made on your licenses appear here within seconds." />
      </Card>
      {traffic.totals.requests > 0 && (
        <>
          <Card
            title="Top paths"
            description={period}
            actions={
              <ButtonLink size="sm" href="/dashboard/usage">
                All paths
              </ButtonLink>
            }
          >
            <TopPaths ranking={paths} />
          </Card>
          <RecentRefusals context={context} customerId={customer.id} />
        </>
      )}
    </>
  )
}
