import { Inbox } from 'lucide-react'
import type { Metadata } from 'next'
import Link from 'next/link'
import type { ReactNode } from 'react'
import { priceText } from '@/components/licensing/plan-summary'
import { Badge } from '@/components/ui/badge'
import { ButtonLink } from '@/components/ui/button'
import { Callout } from '@/components/ui/callout'
import { CopyText } from '@/components/ui/code'
import { Description, DescriptionList } from '@/components/ui/description-list'
import { EmptyState } from '@/components/ui/empty-state'
import { formatCount, formatRate } from '@/components/ui/format'
import { List } from '@/components/ui/list'
import { readQuery, type SearchParams } from '@/components/ui/query'
import { listMembers } from '@/lib/identity/members'
import type { LicenseView } from '@/lib/licensing/license-schemas'
import { listLicenses } from '@/lib/licensing/licenses'
import { listPlanChanges } from '@/lib/licensing/plan-changes/list'
import type { Context } from '@/lib/platform/context'
import { MAX_PAGE_SIZE } from '@/lib/platform/paging'
import { planFilter } from '../choices'
import { Agreement } from '../licenses/agreement'
import { StartOutlook } from '../licenses/start-outlook'
import { StatusControls } from '../licenses/status-controls'
import { panelPage } from '../panel-page'
import { RequestedChanges } from './requested-changes'
import { RequestsHeader } from './requests-header'

export const metadata: Metadata = { title: 'License requests' }

export default async function RequestsPage({ searchParams }: { searchParams: SearchParams }): Promise<ReactNode> {
  const { context, canEdit } = await panelPage()
  const [changes, unpaid] = await Promise.all([
    listPlanChanges(context, { status: 'requested', limit: 10 }),
    listLicenses(context, { awaiting: 'payment', limit: 1 }),
  ])
  return (
    <>
      <RequestsHeader />
      <RequestedChanges context={context} changes={changes} canEdit={canEdit} />
      <List
        query={await readQuery(searchParams)}
        load={(query) => listLicenses(context, { ...query, awaiting: 'approval', limit: 20 })}
        search="Search by customer or plan"
        filters={[await planFilter(context)]}
        empty={
          <EmptyState
            icon={Inbox}
            title={changes.total > 0 ? 'No lab is waiting for a new license' : 'No requests are waiting'}
            action={<CopyText value={`${context.config.portalUrl}/`} label="address of your public page" />}
          >
            Labs ask for a license on your public page. Send them its address:
          </EmptyState>
        }
      >
        {(licenses) => (
          <div className="divide-y">
            {licenses.map((license) => (
              <Request key={license.id} context={context} license={license} canEdit={canEdit} />
            ))}
          </div>
        )}
      </List>
      {unpaid.total > 0 && (
        <Callout
          action={
            <ButtonLink size="sm" href="/admin/licenses?awaiting=payment">
              See which
            </ButtonLink>
          }
        >
          {formatCount(unpaid.total, 'approved license waits', 'approved licenses wait')} for a first payment.
        </Callout>
      )}
    </>
  )
}

async function Request({
  context,
  license,
  canEdit,
}: {
  context: Context
  license: LicenseView
  canEdit: boolean
}): Promise<ReactNode> {
  const members = await listMembers(context, license.customer_id, { limit: MAX_PAGE_SIZE })
  const asker = members.data.find(({ email }) => email === license.terms_accepted_by)
  return (
    <article aria-label={license.customer_name} className="flex flex-col gap-4 p-4 sm:p-5">
      <div className="flex flex-wrap items-center justify-between gap-3">
        <h2 className="min-w-0 text-xl">
          <Link className="row-link" prefetch={false} href={`/admin/customers/${license.customer_id}`}>
            {license.customer_name}
          </Link>
        </h2>
        {canEdit && (
          <div className="flex gap-2">
            <StatusControls license={license} />
          </div>
        )}
      </div>
      <DescriptionList>
        <Description term="Asks for">
          <Link className="link" prefetch={false} href={`/admin/licenses/${license.id}`}>
            {license.plan_name}, version {license.plan_version}
          </Link>{' '}
          · {priceText(license.price)} · {formatRate(license.entitlement.rate_limit)}
        </Description>
        <Agreement
          license={license}
          badge={
            asker &&
            (asker.email_verified ? (
              <Badge tone="success">Address verified</Badge>
            ) : (
              <Badge tone="warning">Address not verified</Badge>
            ))
          }
        />
        <Description term="If you approve">
          <StartOutlook context={context} license={license} />
        </Description>
      </DescriptionList>
    </article>
  )
}
