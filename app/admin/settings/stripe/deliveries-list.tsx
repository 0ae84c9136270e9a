import { Webhook } from 'lucide-react'
import type { ReactNode } from 'react'
import { Badge } from '@/components/ui/badge'
import { EmptyState } from '@/components/ui/empty-state'
import { formatCount } from '@/components/ui/format'
import { List } from '@/components/ui/list'
import type { Query } from '@/components/ui/query'
import { optionsOf } from '@/components/ui/select'
import { Subline, Table } from '@/components/ui/table'
import { Time } from '@/components/ui/time'
import { listDeliveries } from '@/lib/billing/stripe/deliveries'
import type { Context } from '@/lib/platform/context'

const OUTCOMES = { handled: 'Handled', ignored: 'Ignored', failed: 'Failed' }
const OUTCOME_TONES = { handled: 'success', ignored: 'neutral', failed: 'danger' } as const

export function DeliveriesList({ context, query }: { context: Context; query: Query }): ReactNode {
  return (
    <List
      title="Deliveries"
      description="Stripe sends a failed event again. An ignored one was another application’s, or of a type that is not needed."
      query={query}
      load={(used) => listDeliveries(context, { ...used, limit: 20 })}
      search="Search type or id"
      filters={[{ name: 'outcome', label: 'Outcome', all: 'Any outcome', options: optionsOf(OUTCOMES) }]}
      empty={
        <EmptyState icon={Webhook} title="No deliveries yet">
          The first comes when a customer finishes Checkout. If none does, check the endpoint in Stripe’s dashboard.
        </EmptyState>
      }
    >
      {(deliveries) => (
        <Table
          label="Deliveries"
          rows={deliveries}
          rowKey={(delivery) => delivery.id}
          columns={[
            {
              header: 'Event',
              cell: ({ type, event_id }) => (
                <div className="wrap-anywhere">
                  <span className="font-medium">{type}</span>
                  <Subline>{event_id}</Subline>
                </div>
              ),
            },
            { header: 'About', cell: ({ object_id }) => <code className="wrap-anywhere">{object_id ?? '—'}</code> },
            {
              header: 'Outcome',
              cell: ({ outcome, failure, deliveries }) => (
                <>
                  <Badge tone={OUTCOME_TONES[outcome]}>{OUTCOMES[outcome]}</Badge>
                  {deliveries > 1 && <Subline>Sent {formatCount(deliveries, 'time')}</Subline>}
                  {failure && <Subline>{failure}</Subline>}
                </>
              ),
            },
            { header: 'Received', cell: ({ received_at }) => <Time value={received_at} precision="second" wraps /> },
          ]}
        />
      )}
    </List>
  )
}
