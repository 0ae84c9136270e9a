import { Plus } from 'lucide-react'
import type { ReactNode } from 'react'
import { SelectField, TextField } from '@/components/forms/fields'
import { FormDialog } from '@/components/forms/form-dialog'
import type { Context } from '@/lib/platform/context'
import { customerOptions, grantablePlans } from '../choices'
import { grantLicenseAction } from './actions'

/** Without `customerId`, it asks which customer. */
export async function GrantDialog({
  context,
  customerId,
}: {
  context: Context
  customerId?: string
}): Promise<ReactNode> {
  const plans = await grantablePlans(context)
  return (
    <FormDialog
      trigger={
        <>
          <Plus />
          Grant a license
        </>
      }
      variant="primary"
      title="Grant a license"
      description="It is active at once, and any base fee is invoiced. You can override its limits and price afterwards."
      action={grantLicenseAction}
      submit="Grant license"
    >
      {customerId ? (
        <input type="hidden" name="customer_id" value={customerId} />
      ) : (
        <SelectField
          name="customer_id"
          label="Customer"
          options={[{ value: '', label: 'Choose a customer' }, ...(await customerOptions(context))]}
          hint="Not listed? Add or find it under Customers, and grant from its page."
        />
      )}
      <SelectField name="plan" label="Plan" options={[{ value: '', label: 'Choose a plan' }, ...plans]} />
      <TextField
        name="trial_days"
        label="Trial in days"
        optional
        inputMode="numeric"
        hint="Free days before anything is charged. A grant has none unless you say so, and a customer gets one trial."
      />
    </FormDialog>
  )
}
