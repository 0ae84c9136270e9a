import { redirect } from 'next/navigation'
import type { ReactNode } from 'react'
import { changeableTo, licenseOn } from '@/components/dashboard/changeable-licenses'
import { CodeField } from '@/components/dashboard/code-field'
import { liveLicenses } from '@/components/dashboard/own-licenses'
import { START_WORDS } from '@/components/dashboard/start-words'
import { CheckboxField } from '@/components/forms/choices'
import { TextAreaField } from '@/components/forms/fields'
import { Form } from '@/components/forms/form'
import { PlanSummary, TermsText } from '@/components/licensing/plan-summary'
import { ButtonLink } from '@/components/ui/button'
import { Callout } from '@/components/ui/callout'
import { Card } from '@/components/ui/card'
import { PageHeader } from '@/components/ui/page-header'
import { orNotFound, readQuery, type SearchParams } from '@/components/ui/query'
import { requireLab } from '@/lib/identity/request-context'
import { getPublicPlan } from '@/lib/licensing/plans'
import { foreseeRequest } from '@/lib/licensing/request-outlook'
import { isFree } from '@/lib/pricing/price'
import { requestLicenseAction } from '../../licenses/actions'
import { FirstPeriod, loadQuote } from './first-period'

export const metadata = { title: 'Ask for a license' }

function approvalText(mayVerifyInstead: boolean, isPriced: boolean): string {
  const verify = mayVerifyInstead ? ' Confirming your e-mail address may spare you the wait.' : ''
  return `The publisher approves the request first${isPriced ? ', and nothing is charged before that' : ''}.${verify} `
}

export default async function AskPage({
  params,
  searchParams,
}: {
  params: Promise<{ slug: string }>
  searchParams: SearchParams
}): Promise<ReactNode> {
  const { context, customer } = await requireLab()
  const plan = await orNotFound(getPublicPlan(context, (await params).slug))
  const held = await liveLicenses(context, customer.id)
  const own = licenseOn(held, plan.slug)
  if (own) redirect(`/dashboard/licenses/${own.id}`)
  const [changeable] = changeableTo(held, plan)
  const { code = '' } = await readQuery(searchParams)
  const [{ quote, codeProblem }, outlook] = await Promise.all([
    loadQuote(context, { plan: plan.slug, customer_id: customer.id }, code),
    foreseeRequest(context, customer.id, plan.slug),
  ])
  const isVerified = context.caller.kind === 'user' && context.caller.isEmailVerified
  const isPriced = !isFree(plan.price)
  const seen = { customerId: customer.id, plan: plan.slug, version: plan.version }

  return (
    <>
      <PageHeader
        back={{ href: '/dashboard/plans', label: 'Plans' }}
        title={`Ask for the ${plan.name} plan`}
        description={plan.description}
      />
      {changeable && (
        <Callout
          title={`This would be a second license, beside your ${changeable.plan_name} one`}
          action={
            <ButtonLink size="sm" href={`/dashboard/licenses/${changeable.id}/change?plan=${plan.slug}`}>
              Change its plan instead
            </ButtonLink>
          }
        >
          Each license has its own keys and its own invoices.
        </Callout>
      )}
      <div className="grid grid-cols-1 items-start gap-6 xl:grid-cols-[minmax(0,3fr)_minmax(0,2fr)]">
        <Card title="What you get" className="xl:sticky xl:top-8 xl:order-last">
          <PlanSummary offer={plan} />
        </Card>
        <div className="flex flex-col gap-6">
          <Card
            title="Terms"
            description={`Version ${plan.version}. Your license stays on it unless you change plan, or the publisher gives you notice of a new one.`}
          >
            <TermsText terms={plan.terms} />
          </Card>
          <Card title="Your request">
            <Form action={requestLicenseAction.bind(null, seen)} submit="Ask for this license">
              <TextAreaField
                name="intended_use"
                label="Intended use"
                rows={4}
                hint="What will you do with the content? The publisher reads this."
              />
              {isPriced && (
                <>
                  <CodeField quoted={code} problem={codeProblem} />
                  <FirstPeriod quote={quote} price={plan.price} />
                </>
              )}
              <Callout title="What happens next">
                {outlook.needsApproval && approvalText(plan.approval === 'auto' && !isVerified, isPriced)}
                {START_WORDS[outlook.start]}
              </Callout>
              <CheckboxField
                key={plan.version}
                name="accept_terms"
                label={`I accept these terms for ${customer.name}`}
                hint="Your address, the time and the version are kept with the license."
              />
            </Form>
          </Card>
        </div>
      </div>
    </>
  )
}
