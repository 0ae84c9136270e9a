import { SearchX, Tags } from 'lucide-react'
import type { ReactNode } from 'react'
import { AskPublisher } from '@/components/identity/ask-publisher'
import { describeContract } from '@/components/licensing/contract-words'
import { describeDelivery } from '@/components/licensing/delivery-words'
import { OFFER_LABELS, type OfferPart, OfferValue, TermsText } from '@/components/licensing/plan-summary'
import { billingText, pathPrices, priceParts, trialText } from '@/components/licensing/price-words'
import { BadFilter } from '@/components/ui/bad-filter'
import { Badge } from '@/components/ui/badge'
import { Card } from '@/components/ui/card'
import { Dialog } from '@/components/ui/dialog'
import { EmptyState } from '@/components/ui/empty-state'
import { ListToolbar } from '@/components/ui/list-toolbar'
import { Pager } from '@/components/ui/pager'
import { orBadFilter, pickQuery, type Query } from '@/components/ui/query'
import { canRunUpDebt } from '@/lib/licensing/approval'
import { coveredSites, listOfferedSites, type OfferedSite } from '@/lib/licensing/offered-sites'
import type { PlanView } from '@/lib/licensing/plan-schemas'
import { listPublicPlans } from '@/lib/licensing/plans'
import type { Context } from '@/lib/platform/context'

const PLANS_A_PAGE = 12

interface PlanGridProps {
  context: Context
  query: Query
  /** The way to take a plan. */
  action: (plan: PlanView) => ReactNode
  empty?: ReactNode
  /** Shown under the plans, and given the same ones. */
  below?: (plans: PlanView[]) => ReactNode
}

/** The public plans. Search and paging appear once they no longer fit one page. */
export async function PlanGrid({
  context,
  query,
  action,
  empty = <NoPlans />,
  below,
}: PlanGridProps): Promise<ReactNode> {
  const filters = { ...pickQuery(query, ['search', 'cursor']), limit: PLANS_A_PAGE }
  const [{ value: plans, problem }, sites] = await Promise.all([
    orBadFilter(listPublicPlans(context, filters)),
    listOfferedSites(context),
  ])
  if (!plans) return <BadFilter problem={problem} />
  if (plans.total === 0 && !query.search) return empty
  const isPaged = plans.total > PLANS_A_PAGE
  return (
    <>
      {(isPaged || query.search) && <ListToolbar search="Search plans" />}
      {plans.total === 0 && <EmptyState icon={SearchX} title="No plan has that name" />}
      <div className="@container">
        <div className="grid grid-cols-1 gap-5 @xl:grid-cols-2 @4xl:grid-cols-3">
          {plans.data.map((plan) => (
            <PlanCard key={plan.id} plan={plan} sites={coveredSites(sites, plan)} action={action(plan)} />
          ))}
        </div>
      </div>
      {isPaged && <Pager page={plans} query={query} />}
      {below?.(plans.data)}
    </>
  )
}

function NoPlans(): ReactNode {
  return (
    <Card>
      <EmptyState icon={Tags} title="No plans are listed">
        Licenses are granted by agreement. Write to <AskPublisher /> to ask for one.
      </EmptyState>
    </Card>
  )
}

/** For a visitor, whose way of paying is not known yet. The request page is exact. */
function approvalText({ approval, price }: PlanView): string {
  if (approval === 'manual') return 'Starts when the publisher approves.'
  return canRunUpDebt(price) ? 'Starts once payment is arranged.' : 'Starts at once with a verified e-mail address.'
}

function PlanCard({ plan, sites, action }: { plan: PlanView; sites: OfferedSite[]; action: ReactNode }): ReactNode {
  const byPath = pathPrices(plan.price)
  const [headline = byPath.length > 0 ? 'Priced by path' : 'No charge', ...extras] = priceParts(plan.price)
  const parts: OfferPart[] = ['rate_limit', 'quota', 'allowed_paths', 'uses']
  if (plan.forbidden_paths.length > 0) parts.splice(-1, 0, 'forbidden_paths')
  const trial = trialText(plan)
  return (
    <section
      aria-label={plan.name}
      className="row-span-5 grid min-w-0 grid-cols-1 grid-rows-subgrid gap-4 rounded-lg border bg-surface p-6 shadow-card"
    >
      <div>
        <h2 className="text-2xl">{plan.name}</h2>
        <p className="mt-1 leading-relaxed whitespace-pre-line text-muted">{plan.description}</p>
      </div>
      <div className="tabular-nums">
        <p className="text-2xl font-semibold tracking-tight">{headline}</p>
        {extras.map((extra) => (
          <p key={extra} className="text-muted">
            + {extra}
          </p>
        ))}
        {byPath.map((text) => (
          <p key={text} className="text-muted">
            {text}
          </p>
        ))}
        <p className="mt-2 text-xs text-muted empty:hidden">{billingText(plan.price)}</p>
        {trial && (
          <p className="mt-2">
            <Badge tone="success">{trial}</Badge>
          </p>
        )}
      </div>
      <dl className="grid grid-cols-[auto_minmax(0,1fr)] content-start items-baseline gap-x-4 gap-y-2.5 border-t pt-4">
        <Fact term="Sites">{sites.map(({ name }) => name).join(', ') || 'None yet'}</Fact>
        {parts.map((part) => (
          <Fact key={part} term={OFFER_LABELS[part]}>
            <OfferValue offer={plan} part={part} />
          </Fact>
        ))}
      </dl>
      <ul
        aria-label="Contract"
        className="grid grid-cols-1 content-start gap-1 border-t pt-4 text-[0.8125rem] text-muted"
      >
        {[...describeDelivery(plan.delivery), ...describeContract(plan.contract)].map((term) => (
          <li key={term}>{term}</li>
        ))}
      </ul>
      <div className="flex flex-col gap-2 pt-2">
        {action}
        {plan.terms && (
          <Dialog
            trigger="Read the terms"
            triggerLabel={`Read the terms of ${plan.name}`}
            variant="ghost"
            title={`Terms of ${plan.name}`}
            description={`Version ${plan.version}`}
            wide
          >
            <TermsText terms={plan.terms} />
          </Dialog>
        )}
        <p className="text-center text-xs text-muted">{approvalText(plan)}</p>
      </div>
    </section>
  )
}

function Fact({ term, children }: { term: string; children: ReactNode }): ReactNode {
  return (
    <>
      <dt className="text-muted">{term}</dt>
      <dd>{children}</dd>
    </>
  )
}
