import type { ReactNode } from 'react'
import { RadioGroup } from '@/components/forms/choices'
import { FieldRow, TextAreaField, TextField } from '@/components/forms/fields'
import { FormSection } from '@/components/forms/form-section'
import { readOptional, readText, readWholeNumber } from '@/components/forms/read'
import { OFFER_PARTS } from '@/components/licensing/plan-summary'
import { MAX_TRIAL_DAYS, type PlanInput, type planInput } from '@/lib/licensing/plan-schemas'
import { OFFER_FIELDS as Offer, type OfferFieldProps } from './offer-fields'
import { readOffer } from './read-offer'
import { SlugField } from './slug-field'

const LISTINGS = [
  { value: 'public', label: 'Public', hint: 'On your page of plans, for any lab to ask for.' },
  { value: 'private', label: 'Private', hint: 'Hidden. You grant it to customers yourself.' },
]
const APPROVALS = [
  { value: 'manual', label: 'By you', hint: 'Every request waits in your queue.' },
  {
    value: 'auto',
    label: 'Automatic',
    hint: 'For a lab with a verified e-mail address. It pays the first fee or saves a card. If it can do neither and could run up a bill, it waits for you.',
  },
]

interface PlanFieldsProps extends Pick<OfferFieldProps, 'sites'> {
  /** A saved plan, or `planInput.parse(draft)`. */
  plan: ReturnType<typeof planInput.parse>
  asksForSlug?: boolean
}

export function PlanFields({ plan, sites, asksForSlug }: PlanFieldsProps): ReactNode {
  const part = { offer: plan, sites }
  return (
    <>
      <FormSection title="Plan" description="What labs read first.">
        <FieldRow>
          <TextField name="name" label="Name" defaultValue={plan.name} />
          {asksForSlug && <SlugField />}
        </FieldRow>
        <TextAreaField name="description" label="Description" optional rows={2} defaultValue={plan.description} />
      </FormSection>
      <FormSection title="Content" description="What a license may fetch, and what for.">
        {sites.length > 0 && <Offer.sites {...part} />}
        <FieldRow>
          <Offer.allowed_paths {...part} />
          <Offer.forbidden_paths {...part} />
        </FieldRow>
        <Offer.uses {...part} />
      </FormSection>
      <FormSection title="Limits" description="For each license, however many keys it has.">
        <Offer.rate_limit {...part} />
        <Offer.quota {...part} />
      </FormSection>
      <FormSection title="Price" description="The parts add up. Leave them all blank for a free plan.">
        <Offer.price {...part} />
        <TextField
          name="trial_days"
          label="Trial in days"
          optional
          inputMode="numeric"
          defaultValue={plan.trial_days || ''}
          hint={`Up to ${MAX_TRIAL_DAYS}. A lab gets one trial, on whichever plan. Nothing is charged in it, so the quota is a hard limit.`}
        />
      </FormSection>
      <FormSection title="Delivery" description="How pages are handed over. These go into each license’s agreement.">
        <Offer.delivery {...part} />
      </FormSection>
      <FormSection title="Contract" description="What the gate cannot enforce. These go into each license’s agreement.">
        <Offer.contract {...part} />
      </FormSection>
      <FormSection
        title="Terms"
        description="A lab accepts these when it asks. Who accepted which version, and when, is kept."
      >
        <TextAreaField
          name="terms"
          label="Terms text"
          optional
          rows={10}
          defaultValue={plan.terms}
          hint="Plain text."
        />
      </FormSection>
      <FormSection title="Availability" description="Changing only these makes no new version.">
        <RadioGroup name="listing" label="Listing" options={LISTINGS} defaultValue={plan.listing} />
        <RadioGroup name="approval" label="Approval" options={APPROVALS} defaultValue={plan.approval} />
      </FormSection>
    </>
  )
}

/** Saving replaces the whole plan, so the type demands every field that the API knows. */
export function readPlan(data: FormData): Record<keyof PlanInput, unknown> {
  return {
    name: readText(data, 'name'),
    description: readText(data, 'description'),
    ...readOffer(data, OFFER_PARTS),
    trial_days: readWholeNumber(data, 'trial_days'),
    terms: readText(data, 'terms'),
    listing: readOptional(data, 'listing'),
    approval: readOptional(data, 'approval'),
  }
}
