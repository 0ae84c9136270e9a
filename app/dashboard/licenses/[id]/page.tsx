import type { ReactNode } from 'react'
import { CheckoutReturn } from '@/components/billing/checkout-return'
import { UnpaidNotice } from '@/components/billing/unpaid-notice'
import { RecentRefusals } from '@/components/dashboard/recent-refusals'
import { TryCard } from '@/components/dashboard/try-card'
import { CancelDialog } from '@/components/licensing/cancel-dialog'
import { DoorsCard } from '@/components/licensing/doors-card'
import { KeysCard } from '@/components/licensing/keys-card'
import { LicenseMoney } from '@/components/licensing/license-money'
import { LicenseNotices } from '@/components/licensing/license-notices'
import { LicenseStatusBadge } from '@/components/licensing/license-status-badge'
import { PlanChangeNotices } from '@/components/licensing/plan-change-notices'
import { PlanSummary } from '@/components/licensing/plan-summary'
import { UsageMeter } from '@/components/licensing/usage-meter'
import { TrafficChart } from '@/components/traffic/traffic-chart'
import { AutoRefresh } from '@/components/ui/auto-refresh'
import { ButtonLink } from '@/components/ui/button'
import { Card, CardColumns } from '@/components/ui/card'
import { PageHeader } from '@/components/ui/page-header'
import { orNotFound, readQuery, type SearchParams, withQuery } from '@/components/ui/query'
import { getCharges } from '@/lib/billing/statement'
import { requireLab } from '@/lib/identity/request-context'
import { DEFAULT_REPORT_DAYS } from '@/lib/ledger/report-scope'
import { trafficByDay } from '@/lib/ledger/traffic'
import { getUsage } from '@/lib/ledger/usage'
import { getLicense } from '@/lib/licensing/licenses'
import { memberRoleOf } from '@/lib/platform/caller'
import { AcceptedTerms } from './accepted-terms'
import { GiveUpLicense, LicenseStanding } from './license-standing'
import { PendingStanding } from './pending-standing'

export const metadata = { title: 'License' }

interface LicensePageProps {
  params: Promise<{ id: string }>
  searchParams: SearchParams
}

export default async function LicensePage({ params, searchParams }: LicensePageProps): Promise<ReactNode> {
  const { context, customer } = await requireLab()
  const license = await orNotFound(getLicense(context, (await params).id))
  const scope = { license_id: license.id }
  const [usage, traffic, charges, query] = await Promise.all([
    getUsage(context, license.id),
    trafficByDay(context, scope),
    getCharges(context, license.id),
    readQuery(searchParams),
  ])
  const isOwner = memberRoleOf(context.caller, license.customer_id) === 'owner'
  const money = { context, license, charges, side: 'dashboard', canAct: isOwner } as const
  // A link in a mail may lead to a license of another of the user's labs than the one chosen.
  const isOfChosenLab = license.customer_id === customer.id

  return (
    <>
      <PageHeader
        back={{ href: '/dashboard/licenses', label: 'Licenses' }}
        title={`${license.plan_name} license`}
        badge={<LicenseStatusBadge status={license.status} />}
        description={`Held by ${license.customer_name}`}
        actions={
          <>
            <AutoRefresh />
            {isOwner && license.status === 'active' && !license.cancels_at && (
              <ButtonLink href={`/dashboard/licenses/${license.id}/change`}>Change plan</ButtonLink>
            )}
            {isOwner && <CancelDialog {...money} />}
            <GiveUpLicense license={license} isOwner={isOwner} />
          </>
        }
      />
      <CheckoutReturn context={context} query={query} />
      <PendingStanding context={context} license={license} query={query} />
      <LicenseStanding license={license} />
      <UnpaidNotice context={context} customerId={license.customer_id} licenseId={license.id} />
      <LicenseNotices {...money} />
      <PlanChangeNotices {...money} />
      <KeysCard context={context} license={license} query={query} />
      <DoorsCard {...money} />
      {license.started_at && (
        <Card title={license.ended_at ? 'Usage in its last month' : 'Usage this month'}>
          <UsageMeter usage={usage} />
        </Card>
      )}
      <LicenseMoney {...money} />
      {license.status !== 'ended' && <TryCard context={context} license={license} title="Try a request" />}
      {traffic.totals.requests > 0 && (
        <Card
          title="Requests by day"
          description={`The last ${DEFAULT_REPORT_DAYS} days, in UTC.`}
          actions={
            isOfChosenLab && (
              <ButtonLink size="sm" href={withQuery('/dashboard/usage', scope)}>
                More usage
              </ButtonLink>
            )
          }
        >
          <TrafficChart traffic={traffic} />
        </Card>
      )}
      {traffic.totals.refused > 0 && (
        <RecentRefusals
          context={context}
          customerId={license.customer_id}
          licenseId={license.id}
          isLinked={isOfChosenLab}
        />
      )}
      <CardColumns>
        <Card title="What it covers">
          <PlanSummary offer={license.offer} overrides={license.overrides} isByMembership={license.by_membership} />
        </Card>
        <AcceptedTerms context={context} license={license} />
      </CardColumns>
    </>
  )
}
