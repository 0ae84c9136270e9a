import type { Metadata } from 'next'
import Link from 'next/link'
import { redirect } from 'next/navigation'
import type { ReactNode } from 'react'
import { linkingWords } from '@/components/consent/linking-words'
import { Form, SubmitButton } from '@/components/forms/form'
import { EmailField, HiddenFields } from '@/components/identity/entry-fields'
import { CardShell } from '@/components/shell/card-shell'
import { readQuery, type SearchParams } from '@/components/ui/query'
import { withNext } from '@/lib/identity/next-path'
import { requestContext } from '@/lib/identity/request-context'
import { requestSignInLinkAction } from '../../actions'

export const metadata: Metadata = { title: 'Sign in by e-mail' }

export default async function RequestLinkPage({ searchParams }: { searchParams: SearchParams }): Promise<ReactNode> {
  const { next } = await readQuery(searchParams)
  if (!(await requestContext()).mailer) redirect(withNext('/sign-in', next))
  return (
    <CardShell
      title="Sign in by e-mail"
      description="You get a link that works once, for 15 minutes."
      footer={
        <Link className="link" href={withNext('/sign-in', next)}>
          Use a password instead
        </Link>
      }
    >
      <Form action={requestSignInLinkAction}>
        <HiddenFields next={next} />
        <EmailField email={(await linkingWords(next)).email} />
        <SubmitButton>Send the link</SubmitButton>
      </Form>
    </CardShell>
  )
}
