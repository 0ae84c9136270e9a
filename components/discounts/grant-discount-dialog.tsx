import type { ReactNode } from 'react'
import { CheckboxField } from '@/components/forms/choices'
import { SelectField, TextField } from '@/components/forms/fields'
import { FormDialog } from '@/components/forms/form-dialog'
import type { ButtonLook } from '@/components/ui/button'
import type { Option } from '@/components/ui/select'
import { listLicenses } from '@/lib/licensing/licenses'
import type { Context } from '@/lib/platform/context'
import { MAX_PAGE_SIZE } from '@/lib/platform/paging'
import { grantDiscountAction } from './actions'
import { ReductionFields } from './reduction-fields'

interface GrantDiscountProps extends ButtonLook {
  context: Context
  /** One customer's id, or those to choose from. */
  customer: string | Option[]
}

export async function GrantDiscountDialog({ context, customer, ...look }: GrantDiscountProps): Promise<ReactNode> {
  const isKnown = typeof customer === 'string'
  const licenses = isKnown ? (await listLicenses(context, { customer_id: customer, limit: MAX_PAGE_SIZE })).data : []
  const live = licenses.filter(({ status }) => status !== 'ended')
  return (
    <FormDialog
      trigger="Give a discount"
      title="Give a discount"
      action={grantDiscountAction}
      submit="Give discount"
      {...look}
    >
      {isKnown ? (
        <>
          <input type="hidden" name="customer_id" value={customer} />
          <SelectField
            name="license_id"
            label="On"
            options={[
              { value: '', label: 'Each of its licenses, later ones too' },
              ...live.map(({ id, plan_name }) => ({ value: id, label: `Its ${plan_name} license` })),
            ]}
          />
        </>
      ) : (
        <SelectField
          name="customer_id"
          label="Customer"
          options={[{ value: '', label: 'Choose a customer' }, ...customer]}
          hint="It counts on each of its licenses. For one license only, give it from the customer’s page."
        />
      )}
      <TextField name="name" label="Name" hint="Printed on invoices." />
      <ReductionFields currency={live[0]?.price.currency} />
      <CheckboxField
        name="covers_running_month"
        label="Count the running month too"
        hint="Otherwise it counts from each license’s next month."
      />
    </FormDialog>
  )
}
