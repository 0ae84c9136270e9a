import type { Metadata } from 'next'
import Link from 'next/link'
import type { ReactNode } from 'react'
import { KeysCard } from '@/components/licensing/keys-card'
import { LicenseStatusBadge } from '@/components/licensing/license-status-badge'
import { PlanSummary, TermsText } from '@/components/licensing/plan-summary'
import { UsageMeter } from '@/components/licensing/usage-meter'
import { EventsTable } from '@/components/traffic/events-table'
import { TrafficChart } from '@/components/traffic/traffic-chart'
import { AutoRefresh } from '@/components/ui/auto-refresh'
import { ButtonLink } from '@/components/ui/button'
import { Callout } from '@/components/ui/callout'
import { Card, CardColumns } from '@/components/ui/card'
import { CopyText } from '@/components/ui/code'
import { Description, DescriptionList } from '@/components/ui/description-list'
import { Dialog } from '@/components/ui/dialog'
import { PageHeader } from '@/components/ui/page-header'
import { orNotFound, readQuery, type SearchParams } from '@/components/ui/query'
import { Time } from '@/components/ui/time'
import { recentRefusals } from '@/lib/ledger/requests'
import { trafficByDay } from '@/lib/ledger/traffic'
import { getUsage } from '@/lib/ledger/usage'
import type { LicenseDetailView } from '@/lib/licensing/license-schemas'
import { getLicense } from '@/lib/licensing/licenses'
import { panelPage } from '../../panel-page'
import { Agreement } from '../agreement'
import { StatusControls } from '../status-controls'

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
  const [usage, traffic, refusals] = await Promise.all([
    getUsage(context, id),
    trafficByDay(context, { license_id: id }),
    recentRefusals(context, { license_id: id, limit: 5 }),
  ])
  return (
    <>
      <PageHeader
        title={`${license.customer_name} · ${license.plan_name}`}
        badge={<LicenseStatusBadge status={status} />}
        back={{ href: '/admin/licenses', label: 'Licenses' }}
        actions={canEdit && <StatusControls license={license} />}
      />
      {license.status_reason && (
        <Callout tone="warning" title="The reason given">
          <p className="whitespace-pre-wrap">{license.status_reason}</p>
        </Callout>
      )}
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
      <CardColumns>
        <Card
          title="What it covers"
          actions={
            canEdit &&
            status !== 'ended' && (
              <ButtonLink size="sm" href={`/admin/licenses/${id}/overrides`}>
                Edit overrides
              </ButtonLink>
            )
          }
        >
          <PlanSummary offer={license.offer} overrides={license.overrides} />
        </Card>
        <AgreementCard license={license} />
      </CardColumns>
      <KeysCard context={context} license={license} query={await readQuery(searchParams)} />
      {refusals.length > 0 && (
        <Card title="Recent refusals" flush>
          <EventsTable label="Recent refusals" requests={refusals} />
        </Card>
      )}
    </>
  )
}

function AgreementCard({ license }: { license: LicenseDetailView }): ReactNode {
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
        <Description term="Started">
          <Time value={license.started_at} fallback={license.ended_at ? 'Never' : 'Not yet'} />
        </Description>
        {license.ended_at && (
          <Description term="Ended">
            <Time value={license.ended_at} />
          </Description>
        )}
        <Description term="Id">
          <CopyText value={license.id} label="license id" />
        </Description>
      </DescriptionList>
    </Card>
  )
}
