import type { ReactNode } from 'react'
import { changeableTo, licenseOn } from '@/components/dashboard/changeable-licenses'
import { liveLicenses } from '@/components/dashboard/own-licenses'
import { PlanGrid } from '@/components/public/plan-grid'
import { ButtonLink } from '@/components/ui/button'
import { PageHeader } from '@/components/ui/page-header'
import { readQuery, type SearchParams } from '@/components/ui/query'
import { requireLab } from '@/lib/identity/request-context'
import { memberRoleOf } from '@/lib/platform/caller'

export const metadata = { title: 'Plans' }

const MAX_CHANGE_LINKS = 3

export default async function PlansPage({ searchParams }: { searchParams: SearchParams }): Promise<ReactNode> {
  const { context, customer } = await requireLab()
  const held = await liveLicenses(context, customer.id)
  const isOwner = memberRoleOf(context.caller, customer.id) === 'owner'
  return (
    <>
      <PageHeader
        title="Plans"
        description="You can hold one license on each, or change a license from one plan to another."
      />
      <PlanGrid
        context={context}
        query={await readQuery(searchParams)}
        action={(plan) => {
          const own = licenseOn(held, plan.slug)
          if (own) return <ButtonLink href={`/dashboard/licenses/${own.id}`}>Open your license</ButtonLink>
          const changeable = isOwner ? changeableTo(held, plan).slice(0, MAX_CHANGE_LINKS) : []
          return (
            <>
              {changeable.map(({ id, plan_name }, place) => (
                <ButtonLink
                  key={id}
                  variant={place === 0 ? 'primary' : 'secondary'}
                  href={`/dashboard/licenses/${id}/change?plan=${plan.slug}`}
                >
                  <span className="truncate">Change from {plan_name}</span>
                </ButtonLink>
              ))}
              <ButtonLink
                variant={changeable.length > 0 ? 'secondary' : 'primary'}
                href={`/dashboard/plans/${plan.slug}`}
              >
                <span className="truncate">
                  Choose {plan.name}
                  {changeable.length > 0 && ' as well'}
                </span>
              </ButtonLink>
            </>
          )
        }}
      />
    </>
  )
}
