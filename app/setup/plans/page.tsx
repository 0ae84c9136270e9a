import type { Metadata } from 'next'
import type { ReactNode } from 'react'
import { CheckboxField } from '@/components/forms/choices'
import { TextAreaField, TextField } from '@/components/forms/fields'
import { Form } from '@/components/forms/form'
import { CardShell } from '@/components/shell/card-shell'
import { ButtonLink } from '@/components/ui/button'
import { Callout } from '@/components/ui/callout'
import { Code } from '@/components/ui/code'
import { Disclosure } from '@/components/ui/disclosure'
import { formatNumber } from '@/components/ui/format'
import { listStarterPlans } from '@/lib/licensing/first-run'
import { STARTER_PLANS, STARTER_TERMS } from '@/lib/licensing/starter-plans'
import { finishSetupAction } from '../actions'
import { requireSetupStep } from '../guard'
import { Steps } from '../steps'

export const metadata: Metadata = { title: 'Choose your plans' }

export default async function PlansStep(): Promise<ReactNode> {
  const starters = await listStarterPlans(await requireSetupStep('plans'))
  return (
    <CardShell
      wide
      title="Choose your plans"
      description="Labs pick from these. Edit them now or later: the admin panel adds quotas, usage prices and private plans."
      above={<Steps current="plans" />}
    >
      <Form
        action={finishSetupAction}
        submit="Finish set-up"
        secondary={
          <ButtonLink href="/setup/site" variant="ghost">
            Back
          </ButtonLink>
        }
      >
        {starters.length < STARTER_PLANS.length && <Callout>The plans that you already have stay as they are.</Callout>}
        {starters.length > 0 && (
          <>
            <div className="max-w-48">
              <TextField name="currency" label="Currency" defaultValue="USD" autoCapitalize="characters" />
            </div>
            <div className="grid grid-cols-1 gap-3 md:grid-cols-3">
              {starters.map((starter) => (
                <StarterPlan key={starter.slug} {...starter} />
              ))}
            </div>
            <p className="text-muted">
              Write one path a line. <Code>/blog/</Code> covers all below it, and <Code>*</Code> matches anything.
              Requests for Standard and Premium wait for your approval, and are then invoiced.
            </p>
            <Disclosure summary="Terms that labs accept">
              <TextAreaField
                name="terms"
                label="Terms text"
                rows={12}
                defaultValue={STARTER_TERMS}
                hint="A starting point, not legal advice."
              />
            </Disclosure>
          </>
        )}
      </Form>
    </CardShell>
  )
}

function StarterPlan({ slug, plan }: (typeof STARTER_PLANS)[number]): ReactNode {
  return (
    <fieldset aria-label={plan.name} className="flex min-w-0 flex-col gap-4 rounded-lg border bg-paper p-4">
      <CheckboxField name={`include-${slug}`} label={`Offer ${plan.name}`} defaultChecked />
      <TextField name={`${slug}.name`} label="Name" defaultValue={plan.name} />
      <TextField
        name={`${slug}.price.base`}
        label="Price a month"
        inputMode="decimal"
        defaultValue={formatNumber(Number(plan.price.base))}
      />
      <TextField
        name={`${slug}.rate_limit.requests`}
        label="Requests an hour"
        inputMode="numeric"
        defaultValue={formatNumber(plan.rate_limit.requests)}
      />
      <TextAreaField
        name={`${slug}.allowed_paths`}
        label="Allowed paths"
        mono
        defaultValue={plan.allowed_paths.join('\n')}
      />
    </fieldset>
  )
}
