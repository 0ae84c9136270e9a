import { Plus, Tags } from 'lucide-react'
import type { Metadata } from 'next'
import Link from 'next/link'
import type { ReactNode } from 'react'
import { PathList, priceText, quotaText } from '@/components/licensing/plan-summary'
import { ButtonLink } from '@/components/ui/button'
import { EmptyState } from '@/components/ui/empty-state'
import { formatRate } from '@/components/ui/format'
import { List } from '@/components/ui/list'
import { PageHeader } from '@/components/ui/page-header'
import { readQuery, type SearchParams } from '@/components/ui/query'
import { optionsOf } from '@/components/ui/select'
import { Subline, Table } from '@/components/ui/table'
import { listPlans } from '@/lib/licensing/plans'
import { describePrice } from '@/lib/pricing/price'
import { panelPage } from '../panel-page'
import { ListingBadge } from './listing-badge'

export const metadata: Metadata = { title: 'Plans' }

const SHOWN_PATHS = 3

export default async function PlansPage({ searchParams }: { searchParams: SearchParams }): Promise<ReactNode> {
  const { context, canEdit } = await panelPage()
  return (
    <>
      <PageHeader
        title="Plans"
        description="What you offer: which content, how fast, at what price and on what terms."
        actions={
          <>
            <ButtonLink href="/">Public page</ButtonLink>
            {canEdit && (
              <ButtonLink href="/admin/plans/-/new" variant="primary">
                <Plus />
                New plan
              </ButtonLink>
            )}
          </>
        }
      />
      <List
        query={await readQuery(searchParams)}
        load={(query) => listPlans(context, query)}
        search="Search plans"
        filters={[
          {
            name: 'listing',
            label: 'Listing',
            all: 'Any listing',
            options: optionsOf({ public: 'Public', private: 'Private' }),
          },
          {
            name: 'archived',
            label: 'State',
            all: 'Any state',
            options: optionsOf({ false: 'In use', true: 'Archived' }),
          },
        ]}
        empty={
          <EmptyState icon={Tags} title="No plans yet">
            Add a plan, and labs can ask for it on your public page.
          </EmptyState>
        }
      >
        {(plans) => (
          <Table
            label="Plans"
            rows={plans}
            rowKey={(plan) => plan.id}
            columns={[
              {
                header: 'Plan',
                cell: ({ slug, name, version }) => (
                  <>
                    <Link className="row-link" prefetch={false} href={`/admin/plans/${slug}`}>
                      {name}
                    </Link>
                    <Subline>Version {version}</Subline>
                  </>
                ),
              },
              { header: 'Listing', cell: (plan) => <ListingBadge plan={plan} /> },
              {
                header: 'Price',
                cell({ price }) {
                  const [first = priceText(price), ...rest] = describePrice(price)
                  return (
                    <>
                      {first}
                      {rest.map((part) => (
                        <Subline key={part}>+ {part}</Subline>
                      ))}
                    </>
                  )
                },
              },
              {
                header: 'Limits',
                cell: ({ rate_limit, quota }) => (
                  <>
                    {formatRate(rate_limit)}
                    <Subline>{quotaText(quota)}</Subline>
                  </>
                ),
              },
              {
                header: 'Paths',
                cell: ({ allowed_paths: paths }) => (
                  <>
                    <PathList paths={paths.slice(0, SHOWN_PATHS)} />
                    {paths.length > SHOWN_PATHS && <Subline>and {paths.length - SHOWN_PATHS} more</Subline>}
                  </>
                ),
              },
            ]}
          />
        )}
      </List>
    </>
  )
}
