import { Wrench } from 'lucide-react'
import Link from 'next/link'
import type { ReactNode } from 'react'
import { ProgrammeLine } from '@/components/loyalty/programme-line'
import { CalculatorSection } from '@/components/public/calculator-section'
import { PlanGrid } from '@/components/public/plan-grid'
import { SubscriberLine } from '@/components/subscribers/subscriber-line'
import { Button, ButtonLink } from '@/components/ui/button'
import { Callout } from '@/components/ui/callout'
import { Card } from '@/components/ui/card'
import { Code } from '@/components/ui/code'
import { EmptyState } from '@/components/ui/empty-state'
import { readQuery, type SearchParams } from '@/components/ui/query'
import { withNext } from '@/lib/identity/next-path'
import { requestContext } from '@/lib/identity/request-context'
import { findPublisher } from '@/lib/licensing/publisher'

const STEPS = [
  { title: 'Choose a plan', text: 'Make an account, say what the content is for, and accept the terms.' },
  { title: 'Make a key', text: 'Your crawler sends it in one header. Rotate or revoke it whenever you like.' },
  { title: 'Watch your usage', text: 'You see the same ledger as the publisher, request by request.' },
]

export default async function PlansPage({ searchParams }: { searchParams: SearchParams }): Promise<ReactNode> {
  const context = await requestContext()
  const publisher = await findPublisher(context)
  const { caller } = context
  const isStaffOnly = caller.kind === 'user' && caller.staffRole !== null && caller.memberships.length === 0
  const askPath = (slug: string): string => {
    const path = `/dashboard/plans/${slug}`
    return caller.kind === 'user' ? path : withNext('/sign-up', path)
  }

  return (
    <>
      <div className="max-w-3xl">
        <h1 className="text-4xl leading-tight text-balance sm:text-5xl">
          {publisher ? `License content from ${publisher.name}` : 'License content for AI'}
        </h1>
        <p className="mt-4 text-lg leading-relaxed text-muted">
          Crawl with permission, at a known rate and a known price. The{' '}
          <Link className="link" href="/guide">
            crawler guide
          </Link>{' '}
          has code that you can run as it stands.
        </p>
      </div>
      <SubscriberLine context={context} />
      <ProgrammeLine context={context} />
      {isStaffOnly && (
        <Callout title="You are signed in as staff">
          Licenses belong to labs. To try this page as a lab, open it in a private window.
        </Callout>
      )}
      <PlanGrid
        context={context}
        query={await readQuery(searchParams)}
        empty={publisher?.is_set_up ? undefined : <NotSetUp />}
        below={(plans) => <CalculatorSection plans={plans} />}
        action={({ slug, name }) => {
          const label = <span className="truncate">Choose {name}</span>
          return isStaffOnly ? (
            <Button variant="primary" disabled>
              {label}
            </Button>
          ) : (
            <ButtonLink variant="primary" href={askPath(slug)}>
              {label}
            </ButtonLink>
          )
        }}
      />
      <ol aria-label="How it works" className="mt-4 grid grid-cols-1 gap-8 md:grid-cols-3">
        {STEPS.map(({ title, text }, index) => (
          <li key={title} className="border-t border-line-strong pt-4">
            <h2 className="text-xl">
              <span className="mr-2 text-accent">{index + 1}</span> {title}
            </h2>
            <p className="mt-1 leading-relaxed text-muted">{text}</p>
          </li>
        ))}
      </ol>
    </>
  )
}

function NotSetUp(): ReactNode {
  return (
    <Card>
      <EmptyState
        icon={Wrench}
        title="This portal is not set up yet"
        action={<ButtonLink href="/setup">Finish the set-up</ButtonLink>}
      >
        If you run it, open the one-time link that <Code>npm start</Code> printed. It makes the first admin, and leads
        you through the site and the plans.
      </EmptyState>
    </Card>
  )
}
