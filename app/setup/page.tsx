import type { Metadata } from 'next'
import { redirect } from 'next/navigation'
import type { ReactNode } from 'react'
import { Form, SubmitButton } from '@/components/forms/form'
import { EmailField, HiddenFields, NameField, NewPasswordField } from '@/components/identity/entry-fields'
import { CardShell } from '@/components/shell/card-shell'
import { Code } from '@/components/ui/code'
import { readQuery, type SearchParams } from '@/components/ui/query'
import { isSetupLinkLive, ownerExists } from '@/lib/identity/first-admin'
import { withNext } from '@/lib/identity/next-path'
import { requestContext, requireStaffPage } from '@/lib/identity/request-context'
import { createOwnerAction } from './actions'
import { requireSetupDone } from './guard'
import { Steps } from './steps'

export const metadata: Metadata = { title: 'Set up' }

export default async function SetupPage({ searchParams }: { searchParams: SearchParams }): Promise<ReactNode> {
  const { token = '' } = await readQuery(searchParams)
  const context = await requestContext()
  if (await ownerExists(context)) {
    if (context.caller.kind !== 'user') redirect(withNext('/sign-in', '/setup'))
    await requireSetupDone(await requireStaffPage())
    redirect('/admin')
  }

  if (!(await isSetupLinkLive(context, token))) {
    return (
      <CardShell title="Open the set-up link">
        <p className="leading-relaxed">
          This portal has no admin yet. The link that creates one was printed when Wayleave started: look in the
          terminal, or run <Code>docker compose logs portal</Code>.
        </p>
        <p className="leading-relaxed text-muted">A link lasts 24 hours. Restart the portal for a new one.</p>
      </CardShell>
    )
  }
  return (
    <CardShell
      title="Create the admin account"
      description="You will be this portal’s owner, and can invite others later."
      above={<Steps current="account" />}
    >
      <Form action={createOwnerAction}>
        <HiddenFields token={token} />
        <NameField />
        <EmailField />
        <NewPasswordField />
        <SubmitButton>Create account</SubmitButton>
      </Form>
    </CardShell>
  )
}
