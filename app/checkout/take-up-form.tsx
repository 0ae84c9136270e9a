import type { ReactNode } from 'react'
import { RadioGroup } from '@/components/forms/choices'
import { Form, SubmitButton } from '@/components/forms/form'
import type { FormResult } from '@/components/forms/result'

interface TakeUpProps {
  action: (data: FormData) => Promise<FormResult>
  /** Empty for someone who will become a reader. */
  customers: { id: string; name: string }[]
  email: string
}

/** Makes a checkout that has no customer yet the visitor's own. */
export function TakeUpForm({ action, customers, email }: TakeUpProps): ReactNode {
  const options = customers.map(({ id: value, name: label }) => ({ value, label }))
  return (
    <Form action={action}>
      {options.length === 1 && <input type="hidden" name="customer_id" value={options[0]?.value} />}
      {options.length > 1 && (
        <RadioGroup name="customer_id" label="Whom is it for?" options={options} defaultValue={options[0]?.value} />
      )}
      <p className="wrap-anywhere text-muted">
        You are signed in as {email}.{options.length === 1 && ` The license is for ${options[0]?.label}.`}
      </p>
      <SubmitButton>Review the order</SubmitButton>
    </Form>
  )
}
