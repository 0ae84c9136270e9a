import Link from 'next/link'
import type { ReactNode } from 'react'
import { ActionButton } from '@/components/forms/action-button'
import { ConfirmDialog } from '@/components/forms/form-dialog'
import { recheckAction, releaseAction, unlinkAction } from '@/components/subscribers/actions'
import { FAULT_LABELS, OBSTACLE_LABELS, STATE_LABELS, STATE_TONES } from '@/components/subscribers/words'
import { Badge } from '@/components/ui/badge'
import { formatDate } from '@/components/ui/format'
import { Subline, Table } from '@/components/ui/table'
import { Time } from '@/components/ui/time'
import type { SubscriberView } from '@/lib/subscribers/schemas'

export function SubscribersTable({
  subscribers,
  canEdit,
}: {
  subscribers: SubscriberView[]
  canEdit: boolean
}): ReactNode {
  return (
    <Table
      label="Subscribers"
      rows={subscribers}
      rowKey={({ id }) => id}
      columns={[
        {
          header: 'Reader',
          cell: ({ customer_id, customer_name, email, subject }) => (
            <>
              <Link className="link" prefetch={false} href={`/admin/customers/${customer_id}`}>
                {customer_name}
              </Link>
              <Subline>{email}</Subline>
              <Subline>
                <span className="wrap-anywhere">Id there: {subject}</span>
              </Subline>
            </>
          ),
        },
        {
          header: 'State',
          cell: ({ state, active_until, values }) => (
            <>
              <Badge tone={STATE_TONES[state]}>{STATE_LABELS[state]}</Badge>
              {active_until && (
                <Subline>
                  {state === 'active' ? 'Until' : 'Since'} {formatDate(active_until)}
                </Subline>
              )}
              {state !== 'unlinked' && (
                <Subline>
                  <span className="wrap-anywhere">The field: {values.join(', ') || 'empty'}</span>
                </Subline>
              )}
            </>
          ),
        },
        {
          header: 'License',
          cell: ({ license_id, plan_name, obstacle }) => (
            <>
              {license_id ? (
                <Link className="link" prefetch={false} href={`/admin/licenses/${license_id}`}>
                  {plan_name ?? license_id}
                </Link>
              ) : (
                <span className="text-muted">None</span>
              )}
              {obstacle && <Subline>{OBSTACLE_LABELS[obstacle]}</Subline>}
            </>
          ),
        },
        {
          header: 'Last check',
          cell: ({ checked_at, fault, fault_detail }) => (
            <>
              <Time value={checked_at} wraps />
              {fault && (
                <div className="mt-1 max-w-64">
                  <Badge tone="danger">{FAULT_LABELS[fault]}</Badge>
                  <Subline>{fault_detail}</Subline>
                </div>
              )}
            </>
          ),
        },
        canEdit && { header: 'Actions', kind: 'actions', cell: (subscriber) => <Controls subscriber={subscriber} /> },
      ]}
    />
  )
}

function Controls({ subscriber }: { subscriber: SubscriberView }): ReactNode {
  const { id, state, obstacle, customer_name: name } = subscriber
  const isLinked = state !== 'unlinked'
  const isEnded = obstacle === 'ended_by_publisher'
  return (
    <div className="flex justify-end gap-2">
      {(isEnded || !isLinked) && (
        <ConfirmDialog
          trigger="Release"
          triggerLabel={`Release ${name}`}
          size="sm"
          variant="secondary"
          submitVariant="primary"
          title={`Release the membership of ${name}?`}
          consequences={[
            ...(isEnded
              ? ['The license that you ended comes back, with its keys, whenever the membership is linked and active.']
              : []),
            ...(isLinked
              ? []
              : ['This row is deleted. The membership can then be linked to any account, with a fresh quota.']),
          ]}
          action={releaseAction.bind(null, id)}
          submit="Release membership"
        />
      )}
      {isLinked && (
        <>
          <ActionButton size="sm" aria-label={`Recheck ${name}`} action={recheckAction.bind(null, id)}>
            Recheck
          </ActionButton>
          <ConfirmDialog
            trigger="Unlink"
            triggerLabel={`Unlink ${name}`}
            size="sm"
            title={`Unlink the membership of ${name}?`}
            consequences={[
              'The license that came with it stops from the next request, and the reader is told.',
              'The reader can link it again. To keep someone out, suspend or end the license instead.',
            ]}
            action={unlinkAction.bind(null, id)}
            submit="Unlink membership"
          />
        </>
      )}
    </div>
  )
}
