import { Tags } from 'lucide-react'
import type { ReactNode } from 'react'
import { CheckboxField } from '@/components/forms/choices'
import { Form } from '@/components/forms/form'
import { AskPublisher } from '@/components/identity/ask-publisher'
import { ChangePreview, loadPreview } from '@/components/licensing/change-preview'
import { otherPlans, PlanChoices } from '@/components/licensing/plan-choices'
import { PlanComparison } from '@/components/licensing/plan-comparison'
import { priceText, TermsText } from '@/components/licensing/plan-summary'
import { Callout } from '@/components/ui/callout'
import { Card, CardColumns } from '@/components/ui/card'
import { EmptyState } from '@/components/ui/empty-state'
import { PageHeader } from '@/components/ui/page-header'
import { orBadFilter, orNotFound, readQuery, type SearchParams } from '@/components/ui/query'
import { requireLab } from '@/lib/identity/request-context'
import type { LicenseDetailView } from '@/lib/licensing/license-schemas'
import { getLicense } from '@/lib/licensing/licenses'
import { getPublicPlan, listPublicPlans } from '@/lib/licensing/plans'
import { memberRoleOf } from '@/lib/platform/caller'
import type { Context } from '@/lib/platform/context'
import { MAX_PAGE_SIZE } from '@/lib/platform/paging'
import { requestPlanChangeAction } from '../../actions'

export const metadata = { title: 'Change plan' }

export default async function ChangePlanPage({
  params,
  searchParams,
}: {
  params: Promise<{ id: string }>
  searchParams: SearchParams
}): Promise<ReactNode> {
  const { context } = await requireLab()
  const license = await orNotFound(getLicense(context, (await params).id))
  const { plan: chosen } = await readQuery(searchParams)
  const plans = otherPlans((await listPublicPlans(context, { limit: MAX_PAGE_SIZE })).data, license)
  return (
    <>
      <PageHeader
        back={{ href: `/dashboard/licenses/${license.id}`, label: `${license.plan_name} license` }}
        title="Change plan"
        description={`You are on ${license.plan_name}: ${priceText(license.price)}. Choose a plan to see what the change would cost.`}
      />
      {plans.length > 0 ? (
        <PlanChoices plans={plans} license={license} chosen={chosen} />
      ) : (
        <Card>
          <EmptyState icon={Tags} title="No other plan is listed">
            Write to <AskPublisher /> to ask for other terms.
          </EmptyState>
        </Card>
      )}
      {chosen && <Change context={context} license={license} slug={chosen} />}
    </>
  )
}

async function Change({
  context,
  license,
  slug,
}: {
  context: Context
  license: LicenseDetailView
  slug: string
}): Promise<ReactNode> {
  const { value: plan } = await orBadFilter(getPublicPlan(context, slug))
  if (!plan) return <Callout tone="warning" title="That plan is no longer on offer" />
  const previewed = await loadPreview(context, license.id, plan.slug)
  if ('problem' in previewed) {
    return (
      <Callout tone="warning" title={`This license cannot change to ${plan.name}`}>
        {previewed.problem}
      </Callout>
    )
  }
  const seen = { licenseId: license.id, plan: plan.slug, version: plan.version }
  return (
    <>
      <Card title="The plans compared" flush>
        <PlanComparison license={license} to={plan} />
      </Card>
      <CardColumns>
        <Card title="New terms" description={`${plan.name}, version ${plan.version}`}>
          <TermsText terms={plan.terms} />
        </Card>
        <Card
          title="What the change does"
          className="self-start"
          description={
            plan.approval === 'manual'
              ? 'The publisher approves it first. What follows counts from then, and nothing is charged before.'
              : 'If it has to wait, as for the publisher’s approval, nothing is charged before it goes ahead.'
          }
        >
          <ChangePreview license={license} price={plan.price} {...previewed} />
          {memberRoleOf(context.caller, license.customer_id) === 'owner' ? (
            <Form action={requestPlanChangeAction.bind(null, seen)} submit="Change to this plan">
              <CheckboxField
                key={`${plan.slug} ${plan.version}`}
                name="accept_terms"
                label={`I accept the new terms for ${license.customer_name}`}
                hint="Your address, the time and the version are kept with the license."
              />
            </Form>
          ) : (
            <Callout>Only an owner of {license.customer_name} can change the plan.</Callout>
          )}
        </Card>
      </CardColumns>
    </>
  )
}
