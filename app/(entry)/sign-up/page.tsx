import type { Metadata } from 'next'
import Link from 'next/link'
import { redirect } from 'next/navigation'
import type { ReactNode } from 'react'
import { linkingWords } from '@/components/consent/linking-words'
import { isReadersPath } from '@/components/consent/visitor'
import { Form, SubmitButton } from '@/components/forms/form'
import { EmailField, HiddenFields, LabNameField, NameField, NewPasswordField } from '@/components/identity/entry-fields'
import { CardShell } from '@/components/shell/card-shell'
import { readQuery, type SearchParams, withQuery } from '@/components/ui/query'
import { homePath, ownPath, withNext } from '@/lib/identity/next-path'
import { requestContext } from '@/lib/identity/request-context'
import { signUpAction, signUpAsReaderAction } from '../actions'
import { OidcButton, OtherWays } from '../oidc-button'

export const metadata: Metadata = { title: 'Create an account' }

const FOR_LABS = 'Then pick a plan and get a key. If your lab already has an account, ask a teammate to invite you.'
const FOR_READERS = 'Then your agents can read on your own licenses.'

/** For a lab, or with `as=reader` for one person. Left out, it follows from `next`. */
export default async function SignUpPage({ searchParams }: { searchParams: SearchParams }): Promise<ReactNode> {
  const { next, as } = await readQuery(searchParams)
  const { caller, config } = await requestContext()
  if (caller.kind === 'user') redirect(ownPath(next) ?? homePath(caller.staffRole !== null))
  const isReader = as === 'reader' || (as !== 'lab' && isReadersPath(next))
  const linking = await linkingWords(next)
  return (
    <CardShell
      title="Create an account"
      description={linking.description ?? (isReader ? FOR_READERS : FOR_LABS)}
      footer={
        <>
          Have an account?{' '}
          <Link className="link" href={withNext('/sign-in', next)}>
            Sign in
          </Link>
          {linking.decline}
        </>
      }
    >
      <Form action={isReader ? signUpAsReaderAction : signUpAction}>
        <HiddenFields next={next} />
        <NameField name={linking.name} />
        {!isReader && <LabNameField />}
        <EmailField email={linking.email} />
        <NewPasswordField />
        <SubmitButton>Create account</SubmitButton>
      </Form>
      <p className="text-center text-muted">
        {isReader ? 'Acting for a lab or company?' : 'Only for yourself?'}{' '}
        <Link className="link" href={withQuery('/sign-up', { as: isReader ? 'lab' : 'reader', next: ownPath(next) })}>
          {isReader ? 'Sign up for a lab' : 'Sign up as a reader'}
        </Link>
      </p>
      {config.oidc && (
        <OtherWays>
          <OidcButton provider={config.oidc.name} next={next} />
        </OtherWays>
      )}
    </CardShell>
  )
}
