import Link from 'next/link'
import type { ReactNode } from 'react'
import type { Side } from '@/components/billing/side'
import { Badge, type Tone } from '@/components/ui/badge'
import { formatBytes, formatNumber } from '@/components/ui/format'
import type { Filter } from '@/components/ui/list-toolbar'
import { optionsOf } from '@/components/ui/select'
import { Subline, Table } from '@/components/ui/table'
import { Time } from '@/components/ui/time'
import type { DeliveryView } from '@/lib/bulk/schemas'
import { formatMoney } from '@/lib/pricing/money'

type Status = DeliveryView['status']

const LABELS: Record<Status, string> = {
  queued: 'Waiting',
  building: 'Building',
  ready: 'Ready',
  failed: 'Failed',
  expired: 'Expired',
  deleted: 'Deleted',
}
const TONES: Partial<Record<Status, Tone>> = { ready: 'success', failed: 'danger' }

export const DELIVERY_PAGES: Record<Side, string> = { admin: '/admin/catalog/deliveries', dashboard: '/dashboard/bulk' }
export const STATUS_FILTER: Filter = { name: 'status', label: 'Status', all: 'Any status', options: optionsOf(LABELS) }

export function DeliveryBadge({ status }: { status: Status }): ReactNode {
  return <Badge tone={TONES[status]}>{LABELS[status]}</Badge>
}

export function titleOf({ since, has_more }: DeliveryView): string {
  if (since) return 'Changes since a cursor'
  return has_more ? 'The first posts' : 'Everything'
}

export function DeliveriesTable({ deliveries, side }: { deliveries: DeliveryView[]; side: Side }): ReactNode {
  return (
    <Table
      label="Bulk deliveries"
      rows={deliveries}
      rowKey={({ id }) => id}
      columns={[
        {
          header: 'Delivery',
          cell: (delivery) => (
            <>
              <Link className="row-link wrap-anywhere" prefetch={false} href={`${DELIVERY_PAGES[side]}/${delivery.id}`}>
                {side === 'admin' ? delivery.customer_name : titleOf(delivery)}
              </Link>
              <Subline>
                {side === 'admin' ? `${delivery.plan_name} · ${titleOf(delivery)}` : delivery.plan_name}
              </Subline>
            </>
          ),
        },
        { header: 'Status', cell: ({ status }) => <DeliveryBadge status={status} /> },
        { header: 'Ordered', cell: ({ created_at }) => <Time value={created_at} wraps /> },
        { header: 'Posts', kind: 'number', cell: ({ posts }) => formatNumber(posts) },
        { header: 'Size', kind: 'number', cell: ({ bytes }) => formatBytes(bytes) },
        { header: 'Billed', kind: 'number', cell: ({ billed_cost, currency }) => formatMoney(billed_cost, currency) },
      ]}
    />
  )
}
