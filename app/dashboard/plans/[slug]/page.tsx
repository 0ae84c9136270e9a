import { redirect } from 'next/navigation'
import type { ReactNode } from 'react'
import { liveLicenses } from '@/components/dashboard/own-licenses'
import { CheckboxField } from '@/components/forms/choices'
import { TextAreaField } from '@/components/forms/fields'
import { Form } from '@/components/forms/form'
import { PlanSummary, TermsText } from '@/components/licensing/plan-summary'
import { approvalText } from '@/components/public/plan-grid'
import { Card } from '@/components/ui/card'
import { PageHeader } from '@/components/ui/page-header'
import { orNotFound } from '@/components/ui/query'
import { requireLab } from '@/lib/identity/request-context'
import { getPublicPlan } from '@/lib/licensing/plans'
import { requestLicenseAction } from '../../licenses/actions'

export const metadata = { title: 'Ask for a license' }

export default async function AskPage({ params }: { params: Promise<{ slug: string }> }): Promise<ReactNode> {
  const { context, customer } = await requireLab()
  const plan = await orNotFound(getPublicPlan(context, (await params).slug))
  const held = (await liveLicenses(context, customer.id)).find((license) => license.plan === plan.slug)
  if (held) redirect(`/dashboard/licenses/${held.id}`)
  const seen = { customerId: customer.id, plan: plan.slug, version: plan.version }

  return (
    <>
      <PageHeader
        back={{ href: '/dashboard/plans', label: 'Plans' }}
        title={`Ask for the ${plan.name} plan`}
        description={plan.description}
      />
      <div className="grid grid-cols-1 items-start gap-6 xl:grid-cols-[minmax(0,3fr)_minmax(0,2fr)]">
        <Card title="What you get" className="xl:sticky xl:top-8 xl:order-last">
          <PlanSummary offer={plan} />
        </Card>
        <div className="flex flex-col gap-6">
          <Card
            title="Terms"
            description={`Version ${plan.version}. Your license keeps this version, whatever changes later.`}
          >
            <TermsText terms={plan.terms} />
          </Card>
          <Card title="Your request" description={approvalText(plan)}>
            <Form action={requestLicenseAction.bind(null, seen)} submit="Ask for this license">
              <TextAreaField
                name="intended_use"
                label="Intended use"
                rows={4}
                hint="What will you do with the content? The publisher reads this."
              />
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
