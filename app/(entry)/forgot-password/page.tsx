import type { Metadata } from 'next'
import Link from 'next/link'
import type { ReactNode } from 'react'
import { linkingWords } from '@/components/consent/linking-words'
import { Form, SubmitButton } from '@/components/forms/form'
import { AskPublisher } from '@/components/identity/ask-publisher'
import { EmailField, HiddenFields } from '@/components/identity/entry-fields'
import { CardShell } from '@/components/shell/card-shell'
import { Code } from '@/components/ui/code'
import { readQuery, type SearchParams } from '@/components/ui/query'
import { withNext } from '@/lib/identity/next-path'
import { requestContext } from '@/lib/identity/request-context'
import { requestResetAction } from '../actions'

export const metadata: Metadata = { title: 'Reset your password' }

export default async function ForgotPasswordPage({ searchParams }: { searchParams: SearchParams }): Promise<ReactNode> {
  const { next } = await readQuery(searchParams)
  const { mailer } = await requestContext()
  const footer = (
    <Link className="link" href={withNext('/sign-in', next)}>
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
        <HiddenFields next={next} />
        <EmailField email={(await linkingWords(next)).email} />
        <SubmitButton>Send the link</SubmitButton>
      </Form>
    </CardShell>
  )
}
