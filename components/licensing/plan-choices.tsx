import Link from 'next/link'
import type { ReactNode } from 'react'
import { withQuery } from '@/components/ui/query'
import type { LicenseView } from '@/lib/licensing/license-schemas'
import type { PlanView } from '@/lib/licensing/plan-schemas'
import { priceText, quotaText } from './plan-summary'

/** Its own plan counts too, once that has a newer version. */
export function otherPlans(plans: PlanView[], license: LicenseView): PlanView[] {
  return plans.filter(({ slug, version }) => slug !== license.plan || version !== license.plan_version)
}

/** Links, so that a mail can lead straight to one plan's preview. */
export function PlanChoices({
  plans,
  license,
  chosen,
}: {
  plans: PlanView[]
  license: LicenseView
  chosen?: string
}): ReactNode {
  return (
    <nav aria-label="Plans to change to" className="grid grid-cols-1 gap-3 sm:grid-cols-2 xl:grid-cols-3">
      {plans.map(({ slug, name, version, price, quota }) => (
        <Link
          key={slug}
          href={withQuery('', { plan: slug })}
          prefetch={false}
          scroll={false}
          aria-current={slug === chosen || undefined}
          className="min-w-0 rounded-lg border border-line-strong bg-surface px-4 py-3 tabular-nums hover:border-control aria-[current]:border-accent aria-[current]:bg-accent-soft/50"
        >
          <span className="block font-medium">{slug === license.plan ? `${name}, version ${version}` : name}</span>
          <span className="block">{priceText(price)}</span>
          <span className="block text-xs text-muted">{quotaText(quota)}</span>
        </Link>
      ))}
    </nav>
  )
}
