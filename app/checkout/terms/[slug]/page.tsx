import type { Metadata } from 'next'
import type { ReactNode } from 'react'
import { PlanSummary, TermsText } from '@/components/licensing/plan-summary'
import { CardShell } from '@/components/shell/card-shell'
import { ButtonLink } from '@/components/ui/button'
import { Callout } from '@/components/ui/callout'
import { formatCount } from '@/components/ui/format'
import { readQuery, type SearchParams } from '@/components/ui/query'
import { requestContext } from '@/lib/identity/request-context'
import { findPlan, getPublicPlan, isOnSale } from '@/lib/licensing/plans'
import { isFree } from '@/lib/pricing/price'
import { Section } from '../../section'

export const metadata: Metadata = { title: 'Terms of a plan', robots: { index: false } }

interface TermsProps {
  params: Promise<{ slug: string }>
  searchParams: SearchParams
}

/** Only the newest version: an earlier one may date from when the plan was private. */
export default async function TermsPage({ params, searchParams }: TermsProps): Promise<ReactNode> {
  const context = await requestContext()
  const stored = await findPlan(context.db, (await params).slug)
  if (!stored || !isOnSale(stored)) return <NotOnOffer />
  const plan = await getPublicPlan(context, stored.slug)
  const { version = String(plan.version) } = await readQuery(searchParams)
  const hasTrial = plan.trial_days > 0 && !isFree(plan.price)
  return (
    <CardShell wide title={plan.name} description={<p className="whitespace-pre-line">{plan.description}</p>}>
      {version !== String(plan.version) && (
        <Callout tone="warning" title="The plan has changed since this link was made">
          These are the terms on offer now. Any that you have accepted are with your license, in your account.
        </Callout>
      )}
      <PlanSummary
        offer={plan}
        trial={hasTrial ? `${formatCount(plan.trial_days, 'day')} free, once for each customer` : undefined}
      />
      <Section title={`Terms, version ${plan.version}`}>
        <TermsText terms={plan.terms} />
      </Section>
    </CardShell>
  )
}

function NotOnOffer(): ReactNode {
  return (
    <CardShell
      title="This plan is not on offer"
      description="If you have a license on it, the terms that you accepted are with that license, in your account."
    >
      <div className="flex flex-wrap gap-2">
        <ButtonLink variant="primary" href="/dashboard/licenses">
          Your licenses
        </ButtonLink>
        <ButtonLink href="/">See the plans</ButtonLink>
      </div>
    </CardShell>
  )
}
