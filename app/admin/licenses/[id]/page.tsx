import type { Metadata } from 'next'
import Link from 'next/link'
import type { ReactNode } from 'react'
import { AgreementLinks } from '@/components/licensing/agreement-links'
import { CancelDialog } from '@/components/licensing/cancel-dialog'
import { DoorsCard } from '@/components/licensing/doors-card'
import { KeysCard } from '@/components/licensing/keys-card'
import { LastChange } from '@/components/licensing/last-change'
import { LicenseMoney } from '@/components/licensing/license-money'
import { LicenseNotices } from '@/components/licensing/license-notices'
import { LicenseStatusBadge } from '@/components/licensing/license-status-badge'
import { PlanChangeNotices } from '@/components/licensing/plan-change-notices'
import { PlanSummary, TermsText } from '@/components/licensing/plan-summary'
import { UsageMeter } from '@/components/licensing/usage-meter'
import { EventsTable } from '@/components/traffic/events-table'
import { TrafficChart } from '@/components/traffic/traffic-chart'
import { AutoRefresh } from '@/components/ui/auto-refresh'
import { ButtonLink } from '@/components/ui/button'
import { Card, CardColumns } from '@/components/ui/card'
import { CopyText } from '@/components/ui/code'
import { Description, DescriptionList } from '@/components/ui/description-list'
import { Dialog } from '@/components/ui/dialog'
import { PageHeader } from '@/components/ui/page-header'
import { orNotFound, readQuery, type SearchParams } from '@/components/ui/query'
import { Time } from '@/components/ui/time'
import { getCharges } from '@/lib/billing/statement'
import { recentRefusals } from '@/lib/ledger/requests'
import { trafficByDay } from '@/lib/ledger/traffic'
import { getUsage } from '@/lib/ledger/usage'
import type { LicenseDetailView } from '@/lib/licensing/license-schemas'
import { getLicense } from '@/lib/licensing/licenses'
import type { Context } from '@/lib/platform/context'
import { panelPage } from '../../panel-page'
import { Agreement } from '../agreement'
import { ChangeControls } from '../change-controls'
import { StatusControls } from '../status-controls'
import { ChangeHistory } from './change-history'
import { Standing } from './standing'

export const metadata: Metadata = { title: 'License' }

export default async function LicensePage({
  params,
  searchParams,
}: {
  params: Promise<{ id: string }>
  searchParams: SearchParams
}): Promise<ReactNode> {
  const { context, canEdit } = await panelPage()
  const license = await orNotFound(getLicense(context, (await params).id))
  const { id, status } = license
  const [usage, traffic, refusals, charges] = await Promise.all([
    getUsage(context, id),
    trafficByDay(context, { license_id: id }),
    recentRefusals(context, { license_id: id, limit: 5 }),
    getCharges(context, id),
  ])
  const money = { context, license, charges, side: 'admin', canAct: canEdit } as const
  return (
    <>
      <PageHeader
        title={`${license.customer_name} · ${license.plan_name}`}
        badge={<LicenseStatusBadge status={status} />}
        back={{ href: '/admin/licenses', label: 'Licenses' }}
        actions={
          canEdit && (
            <>
              {status === 'active' && !license.cancels_at && (
                <ButtonLink href={`/admin/licenses/${id}/change`}>Change plan</ButtonLink>
              )}
              <CancelDialog {...money} />
              <StatusControls license={license} />
            </>
          )
        }
      />
      <Standing {...money} />
      <LicenseNotices {...money} />
      <PlanChangeNotices {...money} answer={(change) => <ChangeControls context={context} change={change} />} />
      {license.started_at && (
        <Card
          title="Usage"
          actions={
            <>
              <AutoRefresh />
              <ButtonLink size="sm" href={`/admin/ledger?license_id=${id}`}>
                Open in the ledger
              </ButtonLink>
            </>
          }
        >
          <UsageMeter usage={usage} />
          <h3 className="border-t pt-4 font-medium">Requests in the last {traffic.days.length} days, UTC</h3>
          <TrafficChart traffic={traffic} />
        </Card>
      )}
      <LicenseMoney {...money} />
      <CardColumns>
        <Card
          title="What it covers"
          actions={
            canEdit &&
            !license.by_membership &&
            status !== 'ended' && (
              <ButtonLink size="sm" href={`/admin/licenses/${id}/overrides`}>
                Edit overrides
              </ButtonLink>
            )
          }
        >
          <PlanSummary offer={license.offer} overrides={license.overrides} isByMembership={license.by_membership} />
        </Card>
        <AgreementCard context={context} license={license} />
      </CardColumns>
      <ChangeHistory context={context} licenseId={id} />
      <KeysCard context={context} license={license} query={await readQuery(searchParams)} />
      <DoorsCard {...money} />
      {refusals.length > 0 && (
        <Card title="Recent refusals" flush>
          <EventsTable label="Recent refusals" requests={refusals} />
        </Card>
      )}
    </>
  )
}

function AgreementCard({ context, license }: { context: Context; license: LicenseDetailView }): ReactNode {
  const version = `${license.plan_name}, version ${license.plan_version}`
  return (
    <Card
      title="Agreement"
      actions={
        <>
          <ButtonLink size="sm" href={`/admin/audit?subject_id=${license.id}`}>
            History
          </ButtonLink>
          <Dialog trigger="Read the terms" size="sm" wide title={`Terms of ${version}`}>
            <TermsText terms={license.offer.terms} />
          </Dialog>
        </>
      }
    >
      <DescriptionList>
        <Description term="Customer">
          <Link className="link" href={`/admin/customers/${license.customer_id}`}>
            {license.customer_name}
          </Link>
        </Description>
        <Description term="Plan">
          <Link className="link" href={`/admin/plans/${license.plan}`}>
            {version}
          </Link>
        </Description>
        <Agreement license={license} />
        <LastChange context={context} licenseId={license.id} />
        <Description term="Started">
          <Time value={license.started_at} fallback={license.ended_at ? 'Never' : 'Not yet'} />
        </Description>
        {license.ended_at && (
          <Description term="Ended">
            <Time value={license.ended_at} />
          </Description>
        )}
        {license.started_at && (
          <AgreementLinks licenseId={license.id} auditsHref={`/admin/audits?license_id=${license.id}`} />
        )}
        <Description term="Id">
          <CopyText value={license.id} label="license id" />
        </Description>
      </DescriptionList>
    </Card>
  )
}
