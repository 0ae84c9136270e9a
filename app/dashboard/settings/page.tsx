import type { ReactNode } from 'react'
import { TextField } from '@/components/forms/fields'
import { Form } from '@/components/forms/form'
import { Card } from '@/components/ui/card'
import { requireLab } from '@/lib/identity/request-context'
import { getCustomer } from '@/lib/licensing/customers'
import { saveLabAction } from './actions'

export const metadata = { title: 'Settings' }

export default async function SettingsPage(): Promise<ReactNode> {
  const { context, customer } = await requireLab()
  const { id, name, email } = await getCustomer(context, customer.id)
  const isOwner = customer.role === 'owner'
  const isLab = customer.kind === 'lab'
  return (
    <Card
      className="max-w-xl"
      title={isLab ? 'Your lab' : 'Your details'}
      description={isOwner ? 'How the publisher knows you.' : 'Only an owner of your team can change these.'}
    >
      <Form key={id} action={saveLabAction.bind(null, id)} submit={isOwner ? 'Save' : undefined}>
        <TextField
          name="name"
          label={isLab ? 'Lab or company' : 'Name on your licenses'}
          defaultValue={name}
          disabled={!isOwner}
        />
        <TextField
          name="email"
          type="email"
          label="Contact e-mail"
          defaultValue={email}
          disabled={!isOwner}
          hint={
            isLab
              ? 'Mail about licenses and keys goes here, and to your team’s owners.'
              : 'Mail about licenses goes here, and to the address that you sign in with.'
          }
        />
      </Form>
    </Card>
  )
}
