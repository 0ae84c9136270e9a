import type { ReactNode } from 'react'
import { Badge } from '@/components/ui/badge'
import type { PlanView } from '@/lib/licensing/plan-schemas'

export function ListingBadge({ plan }: { plan: PlanView }): ReactNode {
  if (plan.archived_at) return <Badge tone="warning">Archived</Badge>
  return plan.listing === 'public' ? <Badge tone="success">Public</Badge> : <Badge>Private</Badge>
}
