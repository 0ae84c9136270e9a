import type { ReactNode } from 'react'
import { RadioGroup } from '@/components/forms/choices'
import { FieldRow, TextField } from '@/components/forms/fields'
import { FormDialog } from '@/components/forms/form-dialog'
import type { ButtonLook } from '@/components/ui/button'
import { listLicenses } from '@/lib/licensing/licenses'
import type { Context } from '@/lib/platform/context'
import { adjustBalanceAction } from './billing-actions'

export async function BalanceDialog({
  context,
  customerId,
  size,
}: Pick<ButtonLook, 'size'> & { context: Context; customerId: string }): Promise<ReactNode> {
  const [latest] = (await listLicenses(context, { customer_id: customerId, limit: 1 })).data
  return (
    <FormDialog
      trigger="Adjust"
      triggerLabel="Adjust the balance"
      size={size}
      title="Adjust the balance"
      description="It counts from the next invoice in that currency. To lower one already issued, use a credit note."
      action={adjustBalanceAction.bind(null, customerId)}
      submit="Adjust balance"
    >
      <RadioGroup
        name="direction"
        label="Change"
        defaultValue="add"
        options={[
          { value: 'add', label: 'Add credit', hint: 'As goodwill, say.' },
          { value: 'take', label: 'Take credit away', hint: 'If you have paid it out, say.' },
        ]}
      />
      <FieldRow>
        <TextField name="amount" label="Amount" inputMode="decimal" />
        <TextField name="currency" label="Currency" mono defaultValue={latest?.price.currency} />
      </FieldRow>
      <TextField name="description" label="Reason" hint="The customer reads this, by mail and in its dashboard." />
    </FormDialog>
  )
}
