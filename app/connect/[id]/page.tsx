import type { Metadata } from 'next'
import { redirect } from 'next/navigation'
import type { ReactNode } from 'react'
import { ConsentCard } from '@/components/consent/consent-card'
import { DecisionForm } from '@/components/consent/decision-form'
import { EndedRequest } from '@/components/consent/ended-request'
import { requestAuthorization, requestVisitor } from '@/components/consent/visitor'
import { CardShell } from '@/components/shell/card-shell'
import { Button, buttonClasses } from '@/components/ui/button'
import { readQuery, type SearchParams } from '@/components/ui/query'
import { withNext } from '@/lib/identity/next-path'
import { restartPath } from '@/lib/protocols/oauth/server/authorization'
import { describeAsk } from '@/lib/protocols/oauth/server/consent'
import { consentPath } from '@/lib/protocols/oauth/server/paths'

export const metadata: Metadata = { title: 'Link an agent' }

interface Props {
  params: Promise<{ id: string }>
  searchParams: SearchParams
}

export default async function ConsentPage({ params, searchParams }: Props): Promise<ReactNode> {
  const authorization = await requestAuthorization((await params).id)
  if (!authorization || (authorization.result && !authorization.isOwnBrowser)) return <EndedRequest />
  const path = consentPath(authorization.id)
  const action = `${path}/decision`

  if (!authorization.isOwnBrowser) {
    return (
      <CardShell
        title="This began in another browser"
        description="Go back to that browser, or begin again in this one. If you did not ask an agent to link, close this page. Linking needs cookies."
      >
        <a className={buttonClasses('primary')} href={restartPath(authorization)}>
          Begin again here
        </a>
      </CardShell>
    )
  }
  if (authorization.result) {
    return (
      <CardShell title="This request has been answered" description="The agent has not heard the answer yet.">
        <DecisionForm action={action}>
          <Button type="submit" variant="primary">
            Continue
          </Button>
        </DecisionForm>
      </CardShell>
    )
  }

  const visitor = await requestVisitor()
  if (visitor.caller.kind !== 'user') redirect(withNext('/sign-in', path))
  return (
    <ConsentCard
      view={await describeAsk(visitor, authorization)}
      path={path}
      action={action}
      refused={(await readQuery(searchParams)).refused}
      redirectUri={authorization.params.redirect_uri}
      hasCheckout={authorization.params.checkout !== undefined}
    />
  )
}
