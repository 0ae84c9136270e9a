import type { Metadata } from 'next'
import type { ReactNode } from 'react'
import { Form, SubmitButton } from '@/components/forms/form'
import { CodeField, HiddenFields, NewPasswordField } from '@/components/identity/entry-fields'
import { CardShell } from '@/components/shell/card-shell'
import { readQuery, type SearchParams } from '@/components/ui/query'
import { previewLink } from '@/lib/identity/links'
import { withNext } from '@/lib/identity/next-path'
import { requestContext } from '@/lib/identity/request-context'
import { resetPasswordAction } from '../actions'
import { DeadLink } from '../dead-link'

export const metadata: Metadata = { title: 'Choose a new password' }

export default async function ResetPasswordPage({ searchParams }: { searchParams: SearchParams }): Promise<ReactNode> {
  const { token = '', next } = await readQuery(searchParams)
  const link = await previewLink(await requestContext(), 'reset_password', token)
  if (!link)
    return (
      <DeadLink advice="You can ask for another." href={withNext('/forgot-password', next)} label="Get a new link" />
    )
  const also = link.endsPassword ? ', and any linked agent will have to ask again' : ''
  return (
    <CardShell
      title="Choose a new password"
      description={`For ${link.email}. Every other browser will be signed out${also}.`}
    >
      <Form action={resetPasswordAction}>
        <HiddenFields token={token} next={next} />
        <NewPasswordField label="New password" email={link.email} />
        {link.hasTwoStep && <CodeField />}
        <SubmitButton>Set password</SubmitButton>
      </Form>
    </CardShell>
  )
}
