import { Plus } from 'lucide-react'
import type { ReactNode } from 'react'
import { TextField } from '@/components/forms/fields'
import { FormDialog } from '@/components/forms/form-dialog'
import type { CustomerView } from '@/lib/licensing/customers'
import { saveCustomerAction } from './actions'

/** Without `customer`, it adds one. */
export function CustomerDialog({ customer }: { customer?: CustomerView }): ReactNode {
  const title = customer ? 'Edit customer' : 'New customer'
  return (
    <FormDialog
      trigger={
        <>
          {!customer && <Plus />}
          {title}
        </>
      }
      variant={customer ? 'secondary' : 'primary'}
      title={title}
      action={saveCustomerAction.bind(null, customer?.id ?? null)}
      submit={customer ? 'Save customer' : 'Add customer'}
    >
      <TextField name="name" label="Name" defaultValue={customer?.name} />
      <TextField
        name="email"
        type="email"
        label="Contact e-mail"
        defaultValue={customer?.email}
        hint="Notices about its licenses and keys go here."
      />
    </FormDialog>
  )
}
