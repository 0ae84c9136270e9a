import type { Metadata } from 'next'
import type { ReactNode } from 'react'
import { Form, SubmitButton } from '@/components/forms/form'
import { HiddenFields } from '@/components/identity/entry-fields'
import { CardShell } from '@/components/shell/card-shell'
import { readQuery, type SearchParams, withQuery } from '@/components/ui/query'
import { previewLink } from '@/lib/identity/links'
import { requestContext } from '@/lib/identity/request-context'
import { verifyEmailAction } from '../actions'
import { DeadLink } from '../dead-link'
import { PasswordWarning } from '../password-warning'

export const metadata: Metadata = { title: 'Confirm your address' }

export default async function VerifyEmailPage({ searchParams }: { searchParams: SearchParams }): Promise<ReactNode> {
  const { token = '', next } = await readQuery(searchParams)
  const link = await previewLink(await requestContext(), 'verify_email', token)
  if (!link || link.isEmailVerified) {
    return (
      <DeadLink
        advice="Your account page says whether you still need one."
        href="/account"
        label="Go to your account"
      />
    )
  }
  return (
    <CardShell title="Confirm your address" description={`Confirm that ${link.email} is yours.`}>
      {link.endsPassword && <PasswordWarning returnTo={withQuery('/verify-email', { token, next })} />}
      <Form action={verifyEmailAction}>
        <HiddenFields token={token} next={next} />
        <SubmitButton>Confirm address</SubmitButton>
      </Form>
    </CardShell>
  )
}
