import type { ReactNode } from 'react'
import { BarList } from '@/components/charts/bar-list'
import { Card } from '@/components/ui/card'
import { EmptyState } from '@/components/ui/empty-state'
import type { TrafficGroupView } from '@/lib/ledger/traffic'

interface RankingCardProps {
  title: string
  actions: ReactNode
  groups: TrafficGroupView[]
  hrefOf: (group: TrafficGroupView) => string
  noteOf: (group: TrafficGroupView) => string
  empty: string
}

export function RankingCard({ title, actions, groups, hrefOf, noteOf, empty }: RankingCardProps): ReactNode {
  const items = groups.map((group) => ({
    key: group.key,
    label: group.name,
    value: group.requests,
    href: hrefOf(group),
    note: noteOf(group),
  }))
  return (
    <Card title={title} actions={actions}>
      {items.length > 0 ? <BarList label={title} items={items} /> : <EmptyState title="None yet">{empty}</EmptyState>}
    </Card>
  )
}
