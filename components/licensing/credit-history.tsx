import { Coins } from 'lucide-react'
import type { ReactNode } from 'react'
import { EntriesTable } from '@/components/billing/entries-table'
import type { Side } from '@/components/billing/side'
import { EmptyState } from '@/components/ui/empty-state'
import { List } from '@/components/ui/list'
import { PageHeader } from '@/components/ui/page-header'
import { orNotFound, type Query } from '@/components/ui/query'
import { listCreditEntries } from '@/lib/billing/adjustments'
import { getCharges } from '@/lib/billing/statement'
import { getLicense } from '@/lib/licensing/licenses'
import type { Context } from '@/lib/platform/context'
import { formatMoney } from '@/lib/pricing/money'

interface CreditHistoryProps {
  context: Context
  side: Side
  licenseId: string
  query: Query
}

/** A whole page, in the panel and in the dashboard alike. */
export async function CreditHistory({ context, side, licenseId, query }: CreditHistoryProps): Promise<ReactNode> {
  const { id, customer_name, plan_name } = await orNotFound(getLicense(context, licenseId))
  const { credit_left, currency } = await getCharges(context, id)
  const left = credit_left === null ? '' : `${formatMoney(credit_left, currency)} is left after all usage so far. `
  return (
    <>
      <PageHeader
        title="Credit history"
        description={`${left}A month’s usage appears below once it is invoiced.`}
        back={{
          href: `/${side}/licenses/${id}`,
          label: side === 'admin' ? `${customer_name} · ${plan_name}` : `${plan_name} license`,
        }}
      />
      <List
        query={query}
        load={(filters) => listCreditEntries(context, id, filters)}
        search="Search descriptions"
        empty={
          <EmptyState icon={Coins} title="No credit yet">
            An owner of the lab can buy some on the license’s page. It appears here once it is paid.
          </EmptyState>
        }
      >
        {(entries) => <EntriesTable label="Credit history" entries={entries} side={side} />}
      </List>
    </>
  )
}
