import type { ReactNode } from 'react'
import { CheckboxField } from '@/components/forms/choices'
import { FieldRow, SelectField, TextField } from '@/components/forms/fields'
import { AUDIT_LABELS } from '@/components/licensing/contract-words'
import { optionsOf } from '@/components/ui/select'
import type { Contract } from '@/lib/licensing/contract'

export function ContractFields({ offer: { contract } }: { offer: { contract: Contract } }): ReactNode {
  return (
    <>
      <CheckboxField
        name="contract.attribution_required"
        label="Require attribution"
        defaultChecked={contract.attribution_required}
        hint="The lab names you where it uses your content."
      />
      <CheckboxField
        name="contract.derivative_outputs_permitted"
        label="Allow derivative outputs"
        defaultChecked={contract.derivative_outputs_permitted}
        hint="Summaries, answers and other work made from the content."
      />
      <CheckboxField
        name="contract.sublicensing_permitted"
        label="Allow sublicensing"
        defaultChecked={contract.sublicensing_permitted}
        hint="The lab may pass its rights on to others."
      />
      <FieldRow>
        <TextField
          name="contract.retention_days"
          label="Retention limit in days"
          optional
          inputMode="numeric"
          defaultValue={contract.retention_days ?? ''}
          hint="How long a copy may be kept. Blank means no limit."
        />
        <SelectField
          name="contract.audit_frequency"
          label="Audits"
          options={optionsOf(AUDIT_LABELS)}
          defaultValue={contract.audit_frequency}
          hint="The lab has 30 days to answer each."
        />
      </FieldRow>
    </>
  )
}
