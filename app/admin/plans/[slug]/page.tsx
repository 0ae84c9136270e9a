import type { Metadata } from 'next'
import Link from 'next/link'
import type { ReactNode } from 'react'
import { ActionButton } from '@/components/forms/action-button'
import { ConfirmDialog } from '@/components/forms/form-dialog'
import { PlanSummary, priceText, TermsText } from '@/components/licensing/plan-summary'
import { trialText } from '@/components/licensing/price-words'
import { Badge } from '@/components/ui/badge'
import { ButtonLink } from '@/components/ui/button'
import { Card, CardColumns } from '@/components/ui/card'
import { CopyText } from '@/components/ui/code'
import { Description, DescriptionList } from '@/components/ui/description-list'
import { Dialog } from '@/components/ui/dialog'
import { formatCount, formatRate } from '@/components/ui/format'
import { List } from '@/components/ui/list'
import { PageHeader } from '@/components/ui/page-header'
import { orNotFound, readQuery, type SearchParams } from '@/components/ui/query'
import { Table } from '@/components/ui/table'
import { Time } from '@/components/ui/time'
import { canRunUpDebt } from '@/lib/licensing/approval'
import { listLicenses } from '@/lib/licensing/licenses'
import type { PlanVersionView, PlanView } from '@/lib/licensing/plan-schemas'
import { getPlan, listPlanVersions } from '@/lib/licensing/plans'
import { panelPage } from '../../panel-page'
import { archivePlanAction, restorePlanAction } from '../actions'
import { ListingBadge } from '../listing-badge'
import { MoveDialog } from '../move-dialog'

export const metadata: Metadata = { title: 'Plan' }

export default async function PlanPage({
  params,
  searchParams,
}: {
  params: Promise<{ slug: string }>
  searchParams: SearchParams
}): Promise<ReactNode> {
  const { context, canEdit } = await panelPage()
  const plan = await orNotFound(getPlan(context, (await params).slug))
  const active = await listLicenses(context, { plan: plan.slug, status: 'active', limit: 1 })
  return (
    <>
      <PageHeader
        title={plan.name}
        description={plan.description}
        badge={<ListingBadge plan={plan} />}
        back={{ href: '/admin/plans', label: 'Plans' }}
        actions={canEdit && <PlanActions plan={plan} />}
      />
      <CardColumns>
        <div className="flex flex-col gap-6">
          <Card title="Offer">
            <PlanSummary offer={plan} trial={trialText(plan)} />
          </Card>
          <Card title="Availability">
            <DescriptionList>
              <Description term="Approval">{approvalText(plan)}</Description>
              <Description term="Held by">
                <Link className="link" href={`/admin/licenses?plan=${plan.slug}&status=active`}>
                  {formatCount(active.total, 'active license')}
                </Link>
              </Description>
              <Description term="Slug">
                <CopyText value={plan.slug} label="slug" />
              </Description>
            </DescriptionList>
          </Card>
        </div>
        <Card title="Terms">
          <TermsText terms={plan.terms} />
        </Card>
      </CardColumns>
      <List
        title="Versions"
        description="A license stays on its version until it changes plan, or you move it."
        actions={canEdit && plan.version > 1 && <MoveDialog plan={plan} />}
        query={await readQuery(searchParams)}
        load={(query) => listPlanVersions(context, plan.slug, query)}
        search={plan.version > 1 ? 'Search names and terms' : undefined}
        empty={null}
      >
        {(versions) => <VersionsTable versions={versions} current={plan.version} />}
      </List>
    </>
  )
}

function approvalText({ approval, price }: PlanView): string {
  if (approval === 'manual') return 'By you'
  return canRunUpDebt(price)
    ? 'Automatic, for a verified e-mail address that pays the first fee or saves a card'
    : 'Automatic, for a verified e-mail address'
}

function PlanActions({ plan }: { plan: PlanView }): ReactNode {
  return (
    <>
      {plan.archived_at ? (
        <ActionButton action={restorePlanAction.bind(null, plan.slug)}>Restore</ActionButton>
      ) : (
        <ConfirmDialog
          trigger="Archive"
          title={`Archive ${plan.name}?`}
          consequences={[
            'It leaves your public page, and no new license can be asked for or granted.',
            'Licenses that exist go on working. You can restore it at any time.',
          ]}
          action={archivePlanAction.bind(null, plan.slug)}
          submit="Archive plan"
        />
      )}
      <ButtonLink href={`/admin/plans/${plan.slug}/edit`} variant="primary">
        Edit plan
      </ButtonLink>
    </>
  )
}

function VersionsTable({ versions, current }: { versions: PlanVersionView[]; current: number }): ReactNode {
  return (
    <Table
      label="Versions"
      rows={versions}
      rowKey={({ version }) => String(version)}
      columns={[
        {
          header: 'Version',
          cell: ({ version }) => (
            <span className="font-medium">
              Version {version} {version === current && <Badge tone="success">Current</Badge>}
            </span>
          ),
        },
        { header: 'Made', cell: (version) => <Time value={version.created_at} /> },
        { header: 'Price', cell: (version) => priceText(version.price) },
        { header: 'Rate limit', cell: (version) => formatRate(version.rate_limit) },
        {
          header: 'Details',
          kind: 'actions',
          cell: (offer) => (
            <Dialog
              trigger="View"
              triggerLabel={`View version ${offer.version}`}
              size="sm"
              wide
              title={`${offer.name}, version ${offer.version}`}
              description={offer.description}
            >
              <PlanSummary offer={offer} trial={trialText(offer)} />
              <TermsText terms={offer.terms} />
            </Dialog>
          ),
        },
      ]}
    />
  )
}
