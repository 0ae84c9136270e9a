import type { ReactNode } from 'react'
import { CheckboxField } from '@/components/forms/choices'
import { FieldRow, SelectField, TextField } from '@/components/forms/fields'
import { optionsOf } from '@/components/ui/select'
import type { Price } from '@/lib/pricing/price'
import { amountForForm } from '@/lib/pricing/typed-amount'
import { PathPriceFields } from './path-price-fields'

export function PriceFields({ offer: { price } }: { offer: { price: Price } }): ReactNode {
  return (
    <>
      <FieldRow>
        <AmountField name="price.base" label="Base fee" amount={price.base} />
        <SelectField
          name="price.interval"
          label="Charged"
          options={optionsOf({ month: 'Monthly', year: 'Yearly' })}
          defaultValue={price.interval}
          hint="In advance. Usage is billed monthly."
        />
        <TextField name="price.currency" label="Currency" defaultValue={price.currency} autoCapitalize="characters" />
      </FieldRow>
      <FieldRow>
        <AmountField name="price.overage_per_1000" label="Per 1,000 over quota" amount={price.overage_per_1000} />
        <AmountField name="price.per_request" label="Per request" amount={price.per_request} />
        <AmountField name="price.per_gb" label="Per GB" amount={price.per_gb} />
      </FieldRow>
      <PathPriceFields
        paths={price.paths.map(({ path, per_request }) => ({ path, per_request: amountForForm(per_request) }))}
      />
      <CheckboxField
        name="price.prepaid"
        label="Usage is prepaid"
        defaultChecked={price.prepaid}
        hint="The lab buys credit first. A request that its credit cannot pay for gets 402."
      />
    </>
  )
}

function AmountField({ amount, ...field }: { name: string; label: string; amount: string }): ReactNode {
  return (
    <TextField
      {...field}
      inputMode="decimal"
      placeholder="0"
      defaultValue={Number(amount) === 0 ? '' : amountForForm(amount)}
    />
  )
}
