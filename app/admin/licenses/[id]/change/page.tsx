import { Tags } from 'lucide-react'
import type { Metadata } from 'next'
import type { ReactNode } from 'react'
import { Form } from '@/components/forms/form'
import { ChangePreview, loadPreview } from '@/components/licensing/change-preview'
import { otherPlans, PlanChoices } from '@/components/licensing/plan-choices'
import { PlanComparison } from '@/components/licensing/plan-comparison'
import { ButtonLink } from '@/components/ui/button'
import { Callout } from '@/components/ui/callout'
import { Card } from '@/components/ui/card'
import { EmptyState } from '@/components/ui/empty-state'
import { PageHeader } from '@/components/ui/page-header'
import { orNotFound, readQuery, type SearchParams, withQuery } from '@/components/ui/query'
import type { LicenseDetailView } from '@/lib/licensing/license-schemas'
import { getLicense } from '@/lib/licensing/licenses'
import type { PlanView } from '@/lib/licensing/plan-schemas'
import { listPlans } from '@/lib/licensing/plans'
import type { Context } from '@/lib/platform/context'
import { MAX_PAGE_SIZE } from '@/lib/platform/paging'
import { editorPage } from '../../../panel-page'
import { changePlanAction } from '../../plan-change-actions'

export const metadata: Metadata = { title: 'Change plan' }

export default async function ChangePlanPage({
  params,
  searchParams,
}: {
  params: Promise<{ id: string }>
  searchParams: SearchParams
}): Promise<ReactNode> {
  const { id } = await params
  const href = `/admin/licenses/${id}`
  const context = await editorPage(href)
  const license = await orNotFound(getLicense(context, id))
  const query = await readQuery(searchParams)
  const plans = otherPlans((await listPlans(context, { archived: false, limit: MAX_PAGE_SIZE })).data, license)
  const plan = plans.find(({ slug }) => slug === query.plan)
  return (
    <>
      <PageHeader
        title="Change plan"
        description="The customer is told, but is not asked to accept. Choose a plan to see what the change would cost it."
        back={{ href, label: `${license.customer_name} · ${license.plan_name}` }}
      />
      {plans.length > 0 ? (
        <PlanChoices plans={plans} license={license} chosen={plan?.slug} />
      ) : (
        <Card>
          <EmptyState
            icon={Tags}
            title="There is no other plan"
            action={<ButtonLink href="/admin/plans/-/new">Add a plan</ButtonLink>}
          />
        </Card>
      )}
      {plan && <Change context={context} license={license} plan={plan} atOnce={query.at_once === 'true'} />}
    </>
  )
}

interface ChangeProps {
  context: Context
  license: LicenseDetailView
  plan: PlanView
  atOnce: boolean
}

async function Change({ context, license, plan, atOnce }: ChangeProps): Promise<ReactNode> {
  const previewed = await loadPreview(context, license.id, plan.slug, atOnce)
  if ('problem' in previewed) {
    return (
      <Callout tone="warning" title={`This license cannot change to ${plan.name}`}>
        {previewed.problem}
      </Callout>
    )
  }
  const otherTiming = previewed.preview.kind === 'downgrade' && (
    <ButtonLink scroll={false} href={withQuery('', { plan: plan.slug, at_once: atOnce ? undefined : 'true' })}>
      {atOnce ? 'Preview it at the period’s end' : 'Preview it at once'}
    </ButtonLink>
  )
  return (
    <>
      <Card title="The plans compared" flush>
        <PlanComparison license={license} to={plan} />
      </Card>
      <Card title="What the change does" className="max-w-3xl">
        <ChangePreview license={license} price={plan.price} {...previewed} />
        <Form
          action={changePlanAction.bind(null, license.id, {
            plan: plan.slug,
            plan_version: plan.version,
            at_once: atOnce,
          })}
          submit={previewed.isAtOnce ? 'Change it now' : 'Schedule the change'}
          secondary={otherTiming}
        />
      </Card>
    </>
  )
}
