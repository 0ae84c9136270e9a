import { Award } from 'lucide-react'
import Link from 'next/link'
import type { ReactNode } from 'react'
import { amountsText } from '@/components/loyalty/words'
import { EmptyState } from '@/components/ui/empty-state'
import { List } from '@/components/ui/list'
import type { Query } from '@/components/ui/query'
import { type Column, Table } from '@/components/ui/table'
import { listMembers, type MemberView } from '@/lib/billing/loyalty/reports'
import type { Tier } from '@/lib/billing/loyalty/schemas'
import type { Context } from '@/lib/platform/context'

function rewardsColumn(header: string, sum: 'available' | 'pending'): Column<MemberView> {
  return {
    header,
    kind: 'number',
    cell: ({ rewards }) =>
      amountsText(Object.fromEntries(rewards.map((one) => [one.currency, one[sum]])), 'and') || '—',
  }
}

export function MembersList({ context, query, tiers }: { context: Context; query: Query; tiers: Tier[] }): ReactNode {
  const options = [
    ...tiers.map(({ level, name }) => ({ value: String(level), label: name })),
    { value: '0', label: 'No tier' },
  ]
  return (
    <List
      title="Members"
      query={query}
      load={(query) => listMembers(context, query)}
      search="Search by name"
      filters={[{ name: 'level', label: 'Tier', all: 'All tiers', options }]}
      empty={
        <EmptyState icon={Award} title="No members yet">
          Customers appear here once they have paid an invoice. There is nothing to join.
        </EmptyState>
      }
    >
      {(members) => (
        <Table
          label="Members"
          rows={members}
          rowKey={({ customer_id }) => customer_id}
          columns={[
            {
              header: 'Customer',
              cell: ({ customer_id, customer_name }) => (
                <Link className="row-link" prefetch={false} href={`/admin/customers/${customer_id}`}>
                  {customer_name}
                </Link>
              ),
            },
            { header: 'Tier', cell: ({ tier }) => tier?.name ?? '—' },
            {
              header: 'Volume',
              kind: 'number',
              cell: ({ volume }) => amountsText(volume, 'and') || '—',
            },
            rewardsColumn('Rewards', 'available'),
            rewardsColumn('Pending', 'pending'),
          ]}
        />
      )}
    </List>
  )
}
