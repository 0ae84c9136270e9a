import type { ReactNode } from 'react'
import { FirstPeriod } from '@/app/dashboard/plans/[slug]/first-period'
import { confirmLabel, paymentText } from '@/components/checkout/words'
import { CodeField } from '@/components/dashboard/code-field'
import { CheckboxField, RadioGroup } from '@/components/forms/choices'
import { TextAreaField } from '@/components/forms/fields'
import { Form } from '@/components/forms/form'
import { PlanSummary, priceText, TermsText } from '@/components/licensing/plan-summary'
import { Callout } from '@/components/ui/callout'
import { Disclosure } from '@/components/ui/disclosure'
import { Time } from '@/components/ui/time'
import type { PurchasePage } from '@/lib/billing/purchases/page'
import type { ConfirmStep } from '@/lib/billing/purchases/steps'
import { isFree } from '@/lib/pricing/price'
import { confirmAction } from '../actions'
import { Section } from '../section'
import { PlatformNotice } from './opener'
import { CancelButton, SignInNeeded } from './ways-on'

function approvalText({ needsApproval, mayVerifyInstead, plan }: ConfirmStep): string {
  if (!needsApproval) return ''
  const first = mayVerifyInstead
    ? 'First you confirm your e-mail address, or the publisher approves the order'
    : 'First the publisher approves the order'
  return `${first}${isFree(plan.price) ? '' : ', and nothing is charged before that'}. `
}

function DiscountCode({ step: { code, codeProblem, openerCode } }: { step: ConfirmStep }): ReactNode {
  if (openerCode && !openerCode.problem) return <input type="hidden" name="code" value={openerCode.code} />
  return (
    <>
      {openerCode && (
        <Callout tone="warning" title={`Your agent’s code ${openerCode.code} is not applied`}>
          {openerCode.problem}
        </Callout>
      )}
      <CodeField quoted={code} problem={codeProblem} />
    </>
  )
}

function Access({ options, isLiveOnly }: NonNullable<ConfirmStep['access']>): ReactNode {
  return (
    <RadioGroup
      name="access"
      label="How you get the content"
      hint="The price is the same, and you can change this later."
      options={options.map(({ id, title, description }) => ({ value: id, label: title, hint: description }))}
      defaultValue={isLiveOnly ? 'live' : 'live_and_bulk'}
    />
  )
}

export function Confirm({ page, step }: { page: PurchasePage; step: ConfirmStep }): ReactNode {
  const { plan, quote, signInReason } = step
  // A box that was ticked for one order must not stay ticked for another.
  const shown = `${plan.version} ${page.revision}`
  const isPriced = !isFree(plan.price)
  const price = isPriced && <FirstPeriod quote={quote} price={plan.price} />
  return (
    <>
      {step.hasPlanChanged && (
        <Callout tone="warning" title="The plan has changed since your agent saw it">
          The price and the terms below are the ones that count.
        </Callout>
      )}
      <Section title="What you get">
        {plan.description && <p className="whitespace-pre-line">{plan.description}</p>}
        {!page.isLab && <p className="font-medium">{priceText(plan.price)}</p>}
        <Disclosure summary="Content, limits and uses" open={page.isLab}>
          <PlanSummary offer={plan} />
        </Disclosure>
      </Section>
      <Section title={`Terms, version ${plan.version}`}>
        <TermsText terms={plan.terms} />
      </Section>
      <Section title="Your order">
        {signInReason ? (
          <>
            {price}
            <SignInNeeded page={page} reason={signInReason} />
          </>
        ) : (
          <Form
            action={confirmAction.bind(null, page.id, { plan_version: plan.version, revision: page.revision })}
            submit={confirmLabel(step)}
            secondary={<CancelButton page={page} />}
          >
            {page.isLab && (
              <TextAreaField
                name="intended_use"
                label="Intended use"
                rows={3}
                hint="What will you do with the content? The publisher reads this."
              />
            )}
            {step.access && <Access key={`access ${shown}`} {...step.access} />}
            {isPriced && <DiscountCode step={step} />}
            {price}
            <Callout title="What happens next">
              {approvalText(step)}
              {paymentText(step, quote.currency)}
            </Callout>
            <CheckboxField
              key={`terms ${shown}`}
              name="accept_terms"
              label={
                page.isLab && page.visitor === 'member'
                  ? `I accept these terms for ${page.account}`
                  : 'I accept these terms'
              }
              hint="Your e-mail address, the time and the version are kept with the license."
            />
          </Form>
        )}
        <PlatformNotice platform={page.platform} />
        <p className="text-xs text-muted">
          This checkout is open until <Time value={page.expiresAt} />.
        </p>
      </Section>
    </>
  )
}
