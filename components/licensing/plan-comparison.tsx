import { isDeepStrictEqual } from 'node:util'
import type { ReactNode } from 'react'
import { Badge } from '@/components/ui/badge'
import { Subline, Table } from '@/components/ui/table'
import type { LicenseDetailView } from '@/lib/licensing/license-schemas'
import type { PlanVersionView } from '@/lib/licensing/plan-schemas'
import { OFFER_LABELS, OFFER_PARTS, type Offer, type OfferPart, OfferValue } from './plan-summary'
import { billingText } from './price-words'

interface PlanComparisonProps {
  license: LicenseDetailView
  to: PlanVersionView & { slug: string }
}

/** Overrides stay with a new version of the same plan, and not with another plan. */
export function PlanComparison({ license, to }: PlanComparisonProps): ReactNode {
  const isSamePlan = to.slug === license.plan
  const before = { ...license.offer, ...license.overrides }
  const after = { ...to, ...(isSamePlan && license.overrides) }
  const cellOf = (offer: Offer, part: OfferPart): ReactNode => (
    <>
      <OfferValue offer={offer} part={part} />
      {part === 'price' && <Subline>{billingText(offer.price)}</Subline>}
    </>
  )
  return (
    <Table
      label="The plans compared"
      rows={OFFER_PARTS}
      rowKey={(part) => part}
      columns={[
        {
          header: 'Term',
          cell: (part) => (
            <span className="font-medium whitespace-nowrap">
              {OFFER_LABELS[part]}{' '}
              {!isDeepStrictEqual(before[part], after[part]) && <Badge tone="warning">Changes</Badge>}
            </span>
          ),
        },
        {
          header: `Now: ${isSamePlan ? `version ${license.plan_version}` : license.plan_name}`,
          cell: (part) => cellOf(before, part),
        },
        { header: `Then: ${isSamePlan ? `version ${to.version}` : to.name}`, cell: (part) => cellOf(after, part) },
      ]}
    />
  )
}
