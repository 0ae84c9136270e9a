import type { ReactNode } from 'react'
import { Badge } from '@/components/ui/badge'
import { type Column, Table } from '@/components/ui/table'
import type { Tier } from '@/lib/billing/loyalty/schemas'
import { minimumText } from './words'

interface TiersTableProps {
  tiers: Tier[]
  /** That of the lab that is looking. */
  ownLevel?: number
  lastColumn?: Column<Tier>
}

function percentText(percent: string): string {
  return percent === '0' ? '—' : `${percent}%`
}

export function TiersTable({ tiers, ownLevel, lastColumn }: TiersTableProps): ReactNode {
  return (
    <Table
      label="Tiers"
      rows={tiers}
      rowKey={({ name }) => name}
      columns={[
        {
          header: 'Tier',
          cell: ({ name, level }) => (
            <>
              <span className="font-medium">{name}</span> {level === ownLevel && <Badge tone="success">Yours</Badge>}
            </>
          ),
        },
        { header: 'Minimum paid', cell: ({ minimum_paid }) => minimumText(minimum_paid) },
        { header: 'Discount', kind: 'number', cell: ({ discount_percent }) => percentText(discount_percent) },
        { header: 'Rewards', kind: 'number', cell: ({ reward_percent }) => percentText(reward_percent) },
        lastColumn ?? false,
      ]}
    />
  )
}
