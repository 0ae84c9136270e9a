import type { Metadata } from 'next'
import Link from 'next/link'
import { redirect } from 'next/navigation'
import type { ReactNode } from 'react'
import { TextField } from '@/components/forms/fields'
import { Form, SubmitButton } from '@/components/forms/form'
import { CodeField, HiddenFields } from '@/components/identity/entry-fields'
import { QrCode } from '@/components/identity/qr-code'
import { turnOnTwoStepAction } from '@/components/identity/two-step-actions'
import { CardShell } from '@/components/shell/card-shell'
import { Callout } from '@/components/ui/callout'
import { CopyField } from '@/components/ui/code'
import { readQuery, type SearchParams } from '@/components/ui/query'
import { homePath, ownPath, TWO_STEP_PAGE, withNext } from '@/lib/identity/next-path'
import { enrolmentRequest } from '@/lib/identity/request-context'
import { signOutAction } from '@/lib/identity/session-actions'
import { beginEnrolment, type Enrolment } from '@/lib/identity/two-step/enrolment'

export const metadata: Metadata = { title: 'Two-step sign-in' }

export default async function TwoStepPage({ searchParams }: { searchParams: SearchParams }): Promise<ReactNode> {
  const { context, signInId, mustEnrol } = await enrolmentRequest()
  if (!signInId) redirect(withNext('/sign-in', TWO_STEP_PAGE))
  const wanted = ownPath((await readQuery(searchParams)).next)
  const next = wanted?.startsWith(TWO_STEP_PAGE) ? undefined : wanted
  const enrolment = await beginEnrolment(context, signInId)
  const isMoving = 'proof' in enrolment && enrolment.proof === 'current_code'
  const description = isMoving
    ? 'The old app and your recovery codes work until you finish here.'
    : 'Signing in will also take a code from an authenticator app or a password manager.'

  return (
    <CardShell
      title={isMoving ? 'Move to a new app' : 'Set up two-step sign-in'}
      description={mustEnrol ? `The staff must use it, so this comes first. ${description}` : description}
      footer={
        mustEnrol ? (
          <form action={signOutAction}>
            <HiddenFields next={next} />
            <button type="submit" className="link">
              Sign out
            </button>
          </form>
        ) : (
          <Link className="link" href="/account">
            Back to your account
          </Link>
        )
      }
    >
      {'obstacle' in enrolment ? (
        <Callout tone="warning">{enrolment.obstacle}</Callout>
      ) : (
        <Steps enrolment={enrolment} next={next ?? (mustEnrol ? homePath(true) : undefined)} />
      )}
    </CardShell>
  )
}

function Steps({ enrolment: { key, uri, proof }, next }: { enrolment: Enrolment; next?: string }): ReactNode {
  return (
    <>
      <div className="flex flex-col gap-3">
        <p className="font-medium">Scan this with the app</p>
        <QrCode text={uri} label="QR code of the key below" />
        <p className="text-muted">
          Or type the key in, or{' '}
          <a className="link" href={uri}>
            open it in an app on this device
          </a>
          .
        </p>
        <div className="[&_output]:break-normal">
          <CopyField value={key.replace(/.{4}(?!$)/g, '$& ')} label="key" />
        </div>
      </div>
      <Form action={turnOnTwoStepAction}>
        <HiddenFields next={next} />
        <CodeField takes="app" label={proof === 'current_code' ? 'Code from the new app' : 'Code from the app'} />
        {proof === 'current_code' && <CodeField name="current_code" label="Code from the old app" />}
        {proof === 'password' && (
          <TextField name="password" type="password" label="Your password" autoComplete="current-password" />
        )}
        <SubmitButton>{proof === 'current_code' ? 'Move' : 'Turn on'}</SubmitButton>
      </Form>
    </>
  )
}
