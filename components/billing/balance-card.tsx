import type { ReactNode } from 'react'
import { ButtonLink } from '@/components/ui/button'
import { Card } from '@/components/ui/card'
import { listBalanceEntries } from '@/lib/billing/adjustments'
import type { BillingProfileView } from '@/lib/billing/profile'
import type { Context } from '@/lib/platform/context'
import { Balances, NoEntries } from './balance'
import { EntriesTable } from './entries-table'
import type { Side } from './side'

const SHOWN_ROWS = 3

interface BalanceCardProps {
  context: Context
  profile: BillingProfileView
  side: Side
  control?: ReactNode
}

export async function BalanceCard({ context, profile, side, control }: BalanceCardProps): Promise<ReactNode> {
  const { customer_id, balances } = profile
  const { data: entries } = await listBalanceEntries(context, customer_id, { limit: SHOWN_ROWS })
  const history = side === 'admin' ? `/admin/customers/${customer_id}/balance` : '/dashboard/billing/balance'
  return (
    <Card
      flush
      title="Balance"
      description={<Balances balances={balances} />}
      actions={
        <>
          {entries.length > 0 && (
            <ButtonLink size="sm" href={history}>
              All changes
            </ButtonLink>
          )}
          {control}
        </>
      }
    >
      {entries.length > 0 ? (
        <EntriesTable label="Changes to the balance" entries={entries} side={side} />
      ) : (
        <NoEntries />
      )}
    </Card>
  )
}
