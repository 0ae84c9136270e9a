import type { ReactNode } from 'react'
import { liveLicenses } from '@/components/dashboard/own-licenses'
import { PlanGrid } from '@/components/public/plan-grid'
import { ButtonLink } from '@/components/ui/button'
import { PageHeader } from '@/components/ui/page-header'
import { readQuery, type SearchParams } from '@/components/ui/query'
import { requireLab } from '@/lib/identity/request-context'

export const metadata = { title: 'Plans' }

export default async function PlansPage({ searchParams }: { searchParams: SearchParams }): Promise<ReactNode> {
  const { context, customer } = await requireLab()
  const held = await liveLicenses(context, customer.id)
  return (
    <>
      <PageHeader title="Plans" description="You can hold one license on each." />
      <PlanGrid
        context={context}
        query={await readQuery(searchParams)}
        action={({ slug, name }) => {
          const license = held.find(({ plan }) => plan === slug)
          return license ? (
            <ButtonLink href={`/dashboard/licenses/${license.id}`}>Open your license</ButtonLink>
          ) : (
            <ButtonLink variant="primary" href={`/dashboard/plans/${slug}`}>
              <span className="truncate">Choose {name}</span>
            </ButtonLink>
          )
        }}
      />
    </>
  )
}
