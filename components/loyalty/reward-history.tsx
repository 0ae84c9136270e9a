import { Gift } from 'lucide-react'
import type { ReactNode } from 'react'
import { EntriesTable } from '@/components/billing/entries-table'
import type { Side } from '@/components/billing/side'
import { EmptyState } from '@/components/ui/empty-state'
import { List } from '@/components/ui/list'
import type { Query } from '@/components/ui/query'
import { optionsOf } from '@/components/ui/select'
import { listRewardEntries, type RewardEntryView } from '@/lib/billing/loyalty/reports'
import type { Context } from '@/lib/platform/context'

const KINDS: Record<RewardEntryView['kind'], string> = {
  earned: 'Earned',
  spent: 'Spent',
  returned: 'Came back',
  taken_back: 'Taken back',
  expired: 'Expired',
}

interface RewardHistoryProps {
  context: Context
  customerId: string
  query: Query
  side: Side
}

export function RewardHistory({ context, customerId, query, side }: RewardHistoryProps): ReactNode {
  return (
    <List
      title="History"
      query={query}
      load={(query) => listRewardEntries(context, customerId, query)}
      search="Search by invoice number"
      filters={[{ name: 'kind', label: 'Kind of change', all: 'All changes', options: optionsOf(KINDS) }]}
      empty={
        <EmptyState icon={Gift} title="No rewards yet">
          They are earned when an invoice is paid, in a tier that has them.
        </EmptyState>
      }
    >
      {(entries) => <EntriesTable label="Changes to the rewards" entries={entries} side={side} />}
    </List>
  )
}
