import type { Metadata } from 'next'
import Link from 'next/link'
import { redirect } from 'next/navigation'
import type { ReactNode } from 'react'
import { linkingWords } from '@/components/consent/linking-words'
import { TextField } from '@/components/forms/fields'
import { Form, SubmitButton } from '@/components/forms/form'
import { EmailField, HiddenFields } from '@/components/identity/entry-fields'
import { CardShell } from '@/components/shell/card-shell'
import { ButtonLink } from '@/components/ui/button'
import { Callout } from '@/components/ui/callout'
import { readQuery, type SearchParams } from '@/components/ui/query'
import type { OidcFailure } from '@/lib/identity/auth'
import { homePath, ownPath, TWO_STEP_PAGE, withNext } from '@/lib/identity/next-path'
import { enrolmentRequest } from '@/lib/identity/request-context'
import { signInAction } from '../actions'
import { OidcButton, OtherWays } from '../oidc-button'

export const metadata: Metadata = { title: 'Sign in' }

const OIDC_FAILURES: Record<OidcFailure, string> = {
  failed: 'Single sign-on did not complete. Try again, or sign in another way.',
  no_email: 'The provider did not share your e-mail address, and an account needs one.',
  unverified: 'The provider has not verified your e-mail address. Verify it there, or sign in another way.',
  throttled: 'Too many attempts. Try again in 15 minutes.',
}

export default async function SignInPage({ searchParams }: { searchParams: SearchParams }): Promise<ReactNode> {
  const { next, error } = await readQuery(searchParams)
  const { context, mustEnrol } = await enrolmentRequest()
  // Every page that needs a user sends them here.
  if (mustEnrol) redirect(withNext(TWO_STEP_PAGE, next))
  const { caller, config, mailer } = context
  if (caller.kind === 'user') redirect(ownPath(next) ?? homePath(caller.staffRole !== null))
  const failure = Object.entries(OIDC_FAILURES).find(([code]) => code === error)?.[1]
  const linking = await linkingWords(next)

  return (
    <CardShell
      title="Sign in"
      description={linking.description}
      footer={
        <>
          New here?{' '}
          <Link className="link" href={withNext('/sign-up', next)}>
            Create an account
          </Link>
          {linking.decline}
        </>
      }
    >
      {failure && (
        <div role="alert">
          <Callout tone="danger">{failure}</Callout>
        </div>
      )}
      <Form action={signInAction}>
        <HiddenFields next={next} />
        <EmailField email={linking.email} />
        <TextField
          name="password"
          type="password"
          label="Password"
          autoComplete="current-password"
          hint={
            <Link className="link" href={withNext('/forgot-password', next)}>
              Forgot your password?
            </Link>
          }
        />
        <SubmitButton>Sign in</SubmitButton>
      </Form>
      {(mailer || config.oidc) && (
        <OtherWays>
          {config.oidc && <OidcButton provider={config.oidc.name} next={next} />}
          {mailer && <ButtonLink href={withNext('/sign-in/email', next)}>E-mail me a sign-in link</ButtonLink>}
        </OtherWays>
      )}
    </CardShell>
  )
}
