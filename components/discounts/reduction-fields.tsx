import type { ReactNode } from 'react'
import { RadioGroup } from '@/components/forms/choices'
import { FieldRow, TextField } from '@/components/forms/fields'

const KINDS = [
  { value: 'percent', label: 'A percentage', hint: 'Off fees and usage.' },
  { value: 'amount', label: 'A fixed amount', hint: 'Off each month, in one currency.' },
]

/** What a discount and a code have in common. */
export function ReductionFields({ currency = 'USD' }: { currency?: string }): ReactNode {
  return (
    <div className="group/kind flex flex-col gap-5">
      <RadioGroup name="kind" label="Takes off" options={KINDS} defaultValue="percent" />
      <div className="group-has-[[value=amount]:checked]/kind:hidden">
        <TextField name="percent_off" label="Percent off" inputMode="decimal" />
      </div>
      <div className="hidden group-has-[[value=amount]:checked]/kind:block">
        <FieldRow>
          <TextField name="amount_off" label="Amount off a month" inputMode="decimal" />
          <TextField name="currency" label="Currency" defaultValue={currency} autoCapitalize="characters" />
        </FieldRow>
      </div>
      <TextField
        name="months"
        label="For how many months"
        optional
        inputMode="numeric"
        hint="Blank means no end. A yearly fee counts whole in the month in which it is charged."
      />
    </div>
  )
}
