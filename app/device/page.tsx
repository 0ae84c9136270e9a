import type { Metadata } from 'next'
import type { ReactNode } from 'react'
import { ConsentCard } from '@/components/consent/consent-card'
import { requestVisitor } from '@/components/consent/visitor'
import { TextField } from '@/components/forms/fields'
import { Form, SubmitButton } from '@/components/forms/form'
import { CardShell } from '@/components/shell/card-shell'
import { Callout } from '@/components/ui/callout'
import { readQuery, type SearchParams } from '@/components/ui/query'
import { requireUserPage } from '@/lib/identity/request-context'
import { isWayleaveError } from '@/lib/platform/errors'
import { describeAsk } from '@/lib/protocols/oauth/server/consent'
import { findDeviceRequest } from '@/lib/protocols/oauth/server/device'
import { devicePath, PATHS } from '@/lib/protocols/oauth/server/paths'
import { enterCodeAction } from './actions'

export const metadata: Metadata = { title: 'Link an agent' }

export default async function DevicePage({ searchParams }: { searchParams: SearchParams }): Promise<ReactNode> {
  await requireUserPage()
  const { user_code: typed, refused } = await readQuery(searchParams)
  if (typed === undefined) return <CodeForm />

  const visitor = await requestVisitor()
  const request = await findDeviceRequest(visitor, typed).catch((error: unknown) => {
    if (isWayleaveError(error)) return error.fields?.user_code ?? error.message
    throw error
  })
  if (typeof request === 'string') return <CodeForm typed={typed} problem={request} />
  return (
    <ConsentCard
      view={await describeAsk(visitor, request)}
      path={devicePath(request.userCode)}
      action={`${PATHS.devicePage}/decision`}
      refused={refused}
    >
      <input type="hidden" name="user_code" value={request.userCode} />
      <p className="rounded-lg border bg-sunken py-3 text-center font-mono text-2xl tracking-widest">
        {request.userCode}
      </p>
      <Callout tone="warning" title="Does your own agent show this code?">
        If someone sent you the code or a link to it, decline. Allowing would let them act for you.
      </Callout>
    </ConsentCard>
  )
}

function CodeForm({ typed, problem }: { typed?: string; problem?: string }): ReactNode {
  return (
    <CardShell title="Link an agent" description="Enter the code that your agent shows.">
      {problem && (
        <div role="alert">
          <Callout tone="danger">{problem}</Callout>
        </div>
      )}
      <Form action={enterCodeAction}>
        <TextField
          name="user_code"
          label="Code"
          hint="Never enter a code that someone else gave you."
          defaultValue={typed}
          maxLength={40}
          autoCapitalize="characters"
          spellCheck={false}
          className="control font-mono tracking-widest uppercase"
        />
        <SubmitButton>Continue</SubmitButton>
      </Form>
    </CardShell>
  )
}
