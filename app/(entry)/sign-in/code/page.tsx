import type { Metadata } from 'next'
import Link from 'next/link'
import { redirect } from 'next/navigation'
import type { ReactNode } from 'react'
import { Form, SubmitButton } from '@/components/forms/form'
import { CodeField, HiddenFields } from '@/components/identity/entry-fields'
import { CardShell } from '@/components/shell/card-shell'
import { ButtonLink } from '@/components/ui/button'
import { readQuery, type SearchParams, withQuery } from '@/components/ui/query'
import { readSignInCookie } from '@/lib/identity/auth'
import { CODE_PAGE, withNext } from '@/lib/identity/next-path'
import { enrolmentRequest } from '@/lib/identity/request-context'
import { findAwaitedEmail } from '@/lib/identity/two-step/second-step'
import { secondStepAction } from '../../actions'

export const metadata: Metadata = { title: 'Enter your code' }

export default async function CodePage({ searchParams }: { searchParams: SearchParams }): Promise<ReactNode> {
  const { next, use } = await readQuery(searchParams)
  const { context, signInId } = await enrolmentRequest()
  const startPath = withNext('/sign-in', next)
  if (signInId) redirect(startPath)
  const email = await findAwaitedEmail(context, (await readSignInCookie(context)) ?? '')
  if (!email) {
    return (
      <CardShell title="This sign-in has run out of time" description="The code must follow within 10 minutes.">
        <ButtonLink href={startPath} variant="primary">
          Start again
        </ButtonLink>
      </CardShell>
    )
  }

  const isRecovering = use === 'recovery'
  return (
    <CardShell
      title={isRecovering ? 'Enter a recovery code' : 'Enter your code'}
      description={
        isRecovering
          ? `One of those you saved for ${email}. If they are lost too, ask the publisher to reset two-step sign-in.`
          : `Your authenticator app shows it for ${email}.`
      }
      footer={
        <Link className="link" href={startPath}>
          Start again
        </Link>
      }
    >
      <Form key={use} action={secondStepAction}>
        <HiddenFields next={next} />
        <CodeField takes={isRecovering ? 'recovery' : 'app'} label={isRecovering ? 'Recovery code' : 'Code'} isAlone />
        <SubmitButton>Sign in</SubmitButton>
      </Form>
      <Link
        className="link self-start"
        href={withQuery(CODE_PAGE, { next, use: isRecovering ? undefined : 'recovery' })}
      >
        {isRecovering ? 'Use your app' : 'Use a recovery code'}
      </Link>
    </CardShell>
  )
}
