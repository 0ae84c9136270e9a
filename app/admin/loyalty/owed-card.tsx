import type { ReactNode } from 'react'
import { Card } from '@/components/ui/card'
import { type Column, Table } from '@/components/ui/table'
import type { LoyaltySummary } from '@/lib/billing/loyalty/reports'
import { formatMoney } from '@/lib/pricing/money'

type Row = LoyaltySummary['rewards'][number]

function amountColumn(header: string, sum: Exclude<keyof Row, 'currency'>): Column<Row> {
  return { header, kind: 'number', cell: (row) => formatMoney(row[sum], row.currency) }
}

export function OwedCard({ rewards }: Pick<LoyaltySummary, 'rewards'>): ReactNode {
  return (
    <Card
      flush
      title="Owed in rewards"
      description="What will come off later invoices, unless it expires. Revenue is shown before rewards."
    >
      <Table
        label="Owed in rewards"
        rows={rewards}
        rowKey={({ currency }) => currency}
        columns={[
          { header: 'Currency', cell: ({ currency }) => <span className="font-medium">{currency}</span> },
          amountColumn('Owed', 'owed'),
          amountColumn('Pending', 'pending'),
          amountColumn('Available', 'available'),
          amountColumn('Expiring soon', 'expiring'),
          amountColumn('Spent so far', 'spent'),
          amountColumn('Expired', 'expired'),
          rewards.some(({ shortfall }) => Number(shortfall) > 0) && amountColumn('Shortfall', 'shortfall'),
        ]}
      />
    </Card>
  )
}
