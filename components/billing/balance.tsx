import { Scale } from 'lucide-react'
import type { ReactNode } from 'react'
import { EmptyState } from '@/components/ui/empty-state'
import { List } from '@/components/ui/list'
import type { Query } from '@/components/ui/query'
import { listBalanceEntries } from '@/lib/billing/adjustments'
import type { BillingProfileView } from '@/lib/billing/profile'
import type { Context } from '@/lib/platform/context'
import { formatMoney } from '@/lib/pricing/money'
import { EntriesTable } from './entries-table'
import type { Side } from './side'

/** One line for each currency. */
export function Balances({ balances }: Pick<BillingProfileView, 'balances'>): ReactNode {
  if (balances.length === 0) return <p>Nothing in credit, and nothing carried forward.</p>
  return balances.map(({ currency, amount }) => (
    <p key={currency}>
      <span className="font-medium text-ink tabular-nums">{formatMoney(amount.replace('-', ''), currency)}</span>{' '}
      {amount.startsWith('-') ? 'is added to' : 'comes off'} the next invoice in {currency}.
    </p>
  ))
}

export function NoEntries(): ReactNode {
  return (
    <EmptyState icon={Scale} title="The balance has never changed">
      Overpayments, credit notes on paid invoices and amounts too small to charge appear here.
    </EmptyState>
  )
}

interface BalanceHistoryProps {
  context: Context
  customerId: string
  side: Side
  query: Query
}

export function BalanceHistory({ context, customerId, side, query }: BalanceHistoryProps): ReactNode {
  return (
    <List
      query={query}
      load={(filters) => listBalanceEntries(context, customerId, filters)}
      search="Search the changes"
      empty={<NoEntries />}
    >
      {(entries) => <EntriesTable label="Changes to the balance" entries={entries} side={side} />}
    </List>
  )
}
