import type { Metadata } from 'next'
import Link from 'next/link'
import type { ReactNode } from 'react'
import { Form, SubmitButton } from '@/components/forms/form'
import { AskPublisher } from '@/components/identity/ask-publisher'
import { EmailField } from '@/components/identity/entry-fields'
import { CardShell } from '@/components/shell/card-shell'
import { Code } from '@/components/ui/code'
import { requestContext } from '@/lib/identity/request-context'
import { requestResetAction } from '../actions'

export const metadata: Metadata = { title: 'Reset your password' }

export default async function ForgotPasswordPage(): Promise<ReactNode> {
  const { mailer } = await requestContext()
  const footer = (
    <Link className="link" href="/sign-in">
      Back to sign-in
    </Link>
  )
  if (!mailer) {
    return (
      <CardShell title="Reset your password" footer={footer}>
        <p className="leading-relaxed">
          This portal sends no mail. Ask <AskPublisher /> for a reset link.
        </p>
        <p className="leading-relaxed text-muted">
          If you own this portal, make your own link through the API with <Code>ADMIN_TOKEN</Code>. The steps are in{' '}
          <Code>docs/accounts.md</Code>.
        </p>
      </CardShell>
    )
  }
  return (
    <CardShell title="Reset your password" description="You get a link that works once, for an hour." footer={footer}>
      <Form action={requestResetAction}>
        <EmailField />
        <SubmitButton>Send the link</SubmitButton>
      </Form>
    </CardShell>
  )
}
