import { CircleCheck } from 'lucide-react'
import type { ReactNode } from 'react'
import { EventsTable } from '@/components/traffic/events-table'
import { ButtonLink } from '@/components/ui/button'
import { Card } from '@/components/ui/card'
import { EmptyState } from '@/components/ui/empty-state'
import { withQuery } from '@/components/ui/query'
import { recentRefusals } from '@/lib/ledger/requests'
import type { Context } from '@/lib/platform/context'

const SHOWN_REFUSALS = 5

interface RecentRefusalsProps {
  context: Context
  customerId: string
  licenseId?: string
  /** Whether to link to the whole list, which shows the chosen lab's requests only. */
  isLinked?: boolean
}

export async function RecentRefusals({
  context,
  customerId,
  licenseId,
  isLinked = true,
}: RecentRefusalsProps): Promise<ReactNode> {
  const refusals = await recentRefusals(context, {
    customer_id: customerId,
    license_id: licenseId,
    limit: SHOWN_REFUSALS,
  })
  const all = withQuery('/dashboard/requests', { decision: 'refused', license_id: licenseId })
  return (
    <Card
      title="Recent refusals"
      flush
      actions={
        isLinked &&
        refusals.length > 0 && (
          <ButtonLink size="sm" href={all}>
            All refusals
          </ButtonLink>
        )
      }
    >
      {refusals.length > 0 ? (
        <EventsTable label="Recent refusals" requests={refusals} />
      ) : (
        <EmptyState icon={CircleCheck} title="Nothing was refused">
          If a request with one of your keys is refused, the reason appears here.
        </EmptyState>
      )}
    </Card>
  )
}
