import { Send } from 'lucide-react'
import type { ReactNode } from 'react'
import { WebhookBadge } from '@/components/orders/webhook-badge'
import { CodeBlock, CopyText } from '@/components/ui/code'
import { Disclosure } from '@/components/ui/disclosure'
import { EmptyState } from '@/components/ui/empty-state'
import { formatNumber } from '@/components/ui/format'
import { List } from '@/components/ui/list'
import type { Query } from '@/components/ui/query'
import { Table } from '@/components/ui/table'
import { Time } from '@/components/ui/time'
import { listOrderDeliveries } from '@/lib/commerce/orders/deliveries/records'
import type { OrderDeliveryView, OrderView } from '@/lib/commerce/orders/schemas'
import type { Context } from '@/lib/platform/context'

export function Deliveries({ context, order, query }: { context: Context; order: OrderView; query: Query }): ReactNode {
  const hasWebhook = order.webhook !== 'none'
  return (
    <List
      title="Deliveries"
      description="Each is the whole order as it then stood. One that fails is tried for three days, unless a newer one takes its place."
      query={query}
      load={(page) => listOrderDeliveries(context, order.id, page)}
      empty={
        <EmptyState icon={Send} title={hasWebhook ? 'Nothing sent yet' : 'Nothing is sent'}>
          {hasWebhook
            ? 'The worker sends a new order within seconds. If this stays, check that it runs.'
            : 'The platform’s profile had no webhook. It can still ask for the order.'}
        </EmptyState>
      }
    >
      {(deliveries) => (
        <ol className="divide-y">
          {deliveries.map((delivery) => (
            <Delivery key={delivery.id} delivery={delivery} />
          ))}
        </ol>
      )}
    </List>
  )
}

function Delivery({ delivery }: { delivery: OrderDeliveryView }): ReactNode {
  const { status, origin, webhook_id, created_at, next_attempt_at, attempts, body } = delivery
  return (
    <li className="flex flex-col gap-3 py-4">
      <div className="flex flex-wrap items-center gap-x-3 gap-y-1 px-4 sm:px-5">
        <WebhookBadge state={status} />
        <Time value={created_at} precision="second" />
        <span className="text-muted wrap-anywhere">to {origin}</span>
        <CopyText value={webhook_id} label="Webhook-Id" />
        {next_attempt_at && (
          <span className="text-muted">
            Next attempt: <Time value={next_attempt_at} precision="second" />
          </span>
        )}
      </div>
      {attempts.length > 0 && (
        <Table
          label={`Attempts at ${webhook_id}`}
          rows={attempts}
          rowKey={({ number }) => String(number)}
          columns={[
            { header: 'Attempt', cell: ({ number }) => `No. ${number}` },
            { header: 'Time (UTC)', cell: ({ at }) => <Time value={at} precision="second" /> },
            { header: 'Outcome', cell: (attempt) => <span className="wrap-anywhere">{outcomeOf(attempt)}</span> },
            {
              header: 'Took',
              kind: 'number',
              cell: ({ duration_ms }) => (duration_ms === null ? '–' : `${formatNumber(duration_ms)} ms`),
            },
          ]}
        />
      )}
      <div className="px-4 sm:px-5">
        <Disclosure summary="Body">
          <CodeBlock code={JSON.stringify(JSON.parse(body), null, 2)} label={`body of ${webhook_id}`} />
        </Disclosure>
      </div>
    </li>
  )
}

function outcomeOf({ outcome, problem, http_status }: OrderDeliveryView['attempts'][number]): string {
  if (outcome === 'under_way') return 'Under way.'
  if (outcome === 'unknown') return 'Unknown: the worker stopped during it.'
  return problem ?? `It answered ${http_status}.`
}
