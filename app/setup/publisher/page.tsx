import type { Metadata } from 'next'
import type { ReactNode } from 'react'
import { TextField } from '@/components/forms/fields'
import { Form, SubmitButton } from '@/components/forms/form'
import { CardShell } from '@/components/shell/card-shell'
import { findPublisher } from '@/lib/licensing/publisher'
import { savePublisherAction } from '../actions'
import { requireSetupStep } from '../guard'
import { Steps } from '../steps'

export const metadata: Metadata = { title: 'Name the publisher' }

export default async function PublisherStep(): Promise<ReactNode> {
  const publisher = await findPublisher(await requireSetupStep('publisher'))
  return (
    <CardShell
      title="Name the publisher"
      description="Labs see this name on every page and in every mail."
      above={<Steps current="publisher" />}
    >
      <Form action={savePublisherAction}>
        <TextField name="name" label="Publisher’s name" autoComplete="organization" defaultValue={publisher?.name} />
        <TextField
          name="contact_email"
          type="email"
          label="Contact address"
          optional
          hint="Shown on your public pages, for labs with questions."
          defaultValue={publisher?.contact_email ?? ''}
        />
        <SubmitButton>Continue</SubmitButton>
      </Form>
    </CardShell>
  )
}
