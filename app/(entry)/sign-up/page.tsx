import type { Metadata } from 'next'
import Link from 'next/link'
import { redirect } from 'next/navigation'
import type { ReactNode } from 'react'
import { Form, SubmitButton } from '@/components/forms/form'
import { EmailField, HiddenFields, LabNameField, NameField, NewPasswordField } from '@/components/identity/entry-fields'
import { CardShell } from '@/components/shell/card-shell'
import { readQuery, type SearchParams } from '@/components/ui/query'
import { homePath, ownPath, withNext } from '@/lib/identity/next-path'
import { requestContext } from '@/lib/identity/request-context'
import { signUpAction } from '../actions'
import { OidcButton, OtherWays } from '../oidc-button'

export const metadata: Metadata = { title: 'Create an account' }

export default async function SignUpPage({ searchParams }: { searchParams: SearchParams }): Promise<ReactNode> {
  const { next } = await readQuery(searchParams)
  const { caller, config } = await requestContext()
  if (caller.kind === 'user') redirect(ownPath(next) ?? homePath(caller.staffRole !== null))
  return (
    <CardShell
      title="Create an account"
      description="Then pick a plan and get a key. If your lab already has an account, ask a teammate to invite you."
      footer={
        <>
          Have an account?{' '}
          <Link className="link" href={withNext('/sign-in', next)}>
            Sign in
          </Link>
        </>
      }
    >
      <Form action={signUpAction}>
        <HiddenFields next={next} />
        <NameField />
        <LabNameField />
        <EmailField />
        <NewPasswordField />
        <SubmitButton>Create account</SubmitButton>
      </Form>
      {config.oidc && (
        <OtherWays>
          <OidcButton provider={config.oidc.name} next={next} />
        </OtherWays>
      )}
    </CardShell>
  )
}
