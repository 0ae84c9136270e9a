import { notFound } from 'next/navigation'
import type { ReactNode } from 'react'
import { ActionButton } from '@/components/forms/action-button'
import { startLinkAction } from '@/components/subscribers/actions'
import { ButtonLink } from '@/components/ui/button'
import { Callout } from '@/components/ui/callout'
import { Card } from '@/components/ui/card'
import { PageHeader } from '@/components/ui/page-header'
import { readQuery, type SearchParams } from '@/components/ui/query'
import { ownPath } from '@/lib/identity/next-path'
import { requireUserPage } from '@/lib/identity/request-context'
import { isLinkFailure, LINK_FAILURES } from '@/lib/subscribers/link-failures'
import { findPublicSystem } from '@/lib/subscribers/stored-system'
import { findOwnSubscriber } from '@/lib/subscribers/subscribers'
import { LinkedCard } from './linked-card'
import { OutsideLink } from './outside-link'

export const metadata = { title: 'Membership' }

export default async function MembershipPage({ searchParams }: { searchParams: SearchParams }): Promise<ReactNode> {
  const context = await requireUserPage()
  const [system, subscriber, query] = await Promise.all([
    findPublicSystem(context),
    findOwnSubscriber(context),
    readQuery(searchParams),
  ])
  if (!system) notFound()
  const next = ownPath(query.next)
  const failure = isLinkFailure(query.failed) && LINK_FAILURES[query.failed]
  const isActive = subscriber?.state === 'active'
  const link = startLinkAction.bind(null, { next })

  return (
    <>
      <PageHeader
        title="Membership"
        description={`A membership of ${system.name} gives you a license here, which your agents can use.`}
        actions={
          next && (
            <ButtonLink variant={isActive ? 'primary' : 'secondary'} href={next}>
              {isActive ? 'Continue' : 'Continue without it'}
            </ButtonLink>
          )
        }
      />
      {failure && (
        <div role="alert" className="max-w-3xl">
          <Callout tone="danger" title={`The link failed. ${failure.why}.`}>
            {failure.advice}
          </Callout>
        </div>
      )}
      {subscriber ? (
        <LinkedCard system={system} subscriber={subscriber} link={link} />
      ) : (
        <Card title="Not linked" className="max-w-3xl">
          <p>
            Sign in at {system.name} to show that you are a member. Your password stays there: this portal learns which
            account is yours, and asks each day whether its membership lasts.
          </p>
          <div className="flex flex-wrap gap-2">
            <ActionButton variant="primary" action={link}>
              Link my membership
            </ActionButton>
            <OutsideLink href={system.subscribe_url}>Become a member</OutsideLink>
          </div>
        </Card>
      )}
    </>
  )
}
