import type { ReactNode } from 'react'
import { CheckboxField, CheckboxGroup } from '@/components/forms/choices'
import { FieldRow, SelectField, SelectOrOther, TextAreaField, TextField } from '@/components/forms/fields'
import type { Offer, OfferPart } from '@/components/licensing/plan-summary'
import { USE_WORDS } from '@/components/licensing/uses'
import { Code } from '@/components/ui/code'
import { formatNumber } from '@/components/ui/format'
import { optionsOf } from '@/components/ui/select'
import { ContractFields } from './contract-fields'
import { DeliveryFields } from './delivery-fields'
import { PriceFields } from './price-fields'

export interface OfferFieldProps {
  offer: Offer
  sites: { slug: string; name: string }[]
}

const WINDOWS = { 1: 'Second', 60: 'Minute', 3600: 'Hour', 86400: 'Day', other: 'Another span' }
const ON_EXCEED = { block: 'Refuse requests', overage: 'Allow them, as overage' }
const USES = Object.entries(USE_WORDS).map(([value, words]) => ({ value, ...words }))

/** The fields of each part of an offer, for a plan and for a license's overrides alike. */
export const OFFER_FIELDS: Record<OfferPart, (props: OfferFieldProps) => ReactNode> = {
  sites: ({ offer, sites }) => (
    <CheckboxGroup
      name="sites"
      label="Sites"
      hint="With none ticked it covers every site, those added later too."
      options={sites.map(({ slug, name }) => ({ value: slug, label: name }))}
      defaultValue={offer.sites}
    />
  ),
  allowed_paths: ({ offer }) => (
    <TextAreaField
      name="allowed_paths"
      label="Allowed paths"
      mono
      defaultValue={offer.allowed_paths.join('\n')}
      hint={
        <>
          One a line. <Code>/blog/</Code> covers all below it, and <Code>*</Code> matches anything.
        </>
      }
    />
  ),
  forbidden_paths: ({ offer }) => (
    <TextAreaField
      name="forbidden_paths"
      label="Forbidden paths"
      optional
      mono
      defaultValue={offer.forbidden_paths.join('\n')}
      hint="These win over allowed paths, in any letter case."
    />
  ),
  uses: ({ offer }) => <CheckboxGroup name="uses" label="Uses" options={USES} defaultValue={offer.uses} />,
  rate_limit: ({ offer: { rate_limit } }) => (
    <FieldRow>
      <TextField
        name="rate_limit.requests"
        label="Rate limit"
        inputMode="numeric"
        defaultValue={formatNumber(rate_limit.requests)}
        hint="Requests, which may all come at once."
      />
      <SelectOrOther
        name="rate_window"
        label="Per"
        options={optionsOf(WINDOWS)}
        defaultValue={rate_limit.seconds in WINDOWS ? rate_limit.seconds : 'other'}
      >
        <TextField
          name="rate_limit.seconds"
          label="Span in seconds"
          inputMode="numeric"
          defaultValue={rate_limit.seconds}
        />
      </SelectOrOther>
    </FieldRow>
  ),
  quota: ({ offer: { quota } }) => (
    <>
      <FieldRow>
        <TextField
          name="quota.requests"
          label="Monthly quota"
          optional
          inputMode="numeric"
          defaultValue={quota ? formatNumber(quota.requests) : ''}
          hint="Billable requests. Blank means no quota."
        />
        <SelectField
          name="quota.on_exceed"
          label="Past the quota"
          options={optionsOf(ON_EXCEED)}
          defaultValue={quota?.on_exceed}
        />
      </FieldRow>
      <CheckboxField
        name="quota.roll_over"
        label="Roll over unused requests"
        defaultChecked={quota?.roll_over}
        hint="They can be used in the next month, and then lapse."
      />
    </>
  ),
  price: PriceFields,
  delivery: DeliveryFields,
  contract: ContractFields,
}
