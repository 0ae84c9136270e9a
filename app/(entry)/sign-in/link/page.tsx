import type { Metadata } from 'next'
import type { ReactNode } from 'react'
import { Form, SubmitButton } from '@/components/forms/form'
import { HiddenFields } from '@/components/identity/entry-fields'
import { CardShell } from '@/components/shell/card-shell'
import { readQuery, type SearchParams, withQuery } from '@/components/ui/query'
import { previewLink } from '@/lib/identity/links'
import { withNext } from '@/lib/identity/next-path'
import { requestContext } from '@/lib/identity/request-context'
import { signInWithLinkAction } from '../../actions'
import { DeadLink } from '../../dead-link'
import { PasswordWarning } from '../../password-warning'

export const metadata: Metadata = { title: 'Sign in' }

export default async function SignInLinkPage({ searchParams }: { searchParams: SearchParams }): Promise<ReactNode> {
  const { token = '', next } = await readQuery(searchParams)
  const link = await previewLink(await requestContext(), 'sign_in', token)
  if (!link)
    return (
      <DeadLink advice="A new one takes a moment." href={withNext('/sign-in/email', next)} label="Get a new link" />
    )
  return (
    <CardShell title="Sign in" description={`Continue as ${link.email}.`}>
      {link.endsPassword && <PasswordWarning returnTo={withQuery('/sign-in/link', { token, next })} />}
      <Form action={signInWithLinkAction}>
        <HiddenFields token={token} next={next} />
        <SubmitButton>Sign in</SubmitButton>
      </Form>
    </CardShell>
  )
}
