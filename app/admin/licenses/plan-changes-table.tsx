import Link from 'next/link'
import type { ReactNode } from 'react'
import { Badge, type Tone } from '@/components/ui/badge'
import { Subline, Table } from '@/components/ui/table'
import { Time } from '@/components/ui/time'
import type { PlanChangeView } from '@/lib/licensing/plan-changes/schemas'

export const CHANGE_KIND_LABELS = { upgrade: 'Upgrade', downgrade: 'Downgrade', new_version: 'New version' }
export const CHANGE_STATUS_LABELS = {
  requested: 'Waiting for you',
  needs_card: 'Needs a card',
  scheduled: 'Scheduled',
  done: 'Done',
  declined: 'Declined',
  cancelled: 'Cancelled',
}
const TONES: Partial<Record<PlanChangeView['status'], Tone>> = {
  requested: 'warning',
  needs_card: 'warning',
  done: 'success',
}

interface PlanChangesTableProps {
  changes: PlanChangeView[]
  showsCustomer?: boolean
  /** The buttons of a row. */
  controls?: (change: PlanChangeView) => ReactNode
}

export function PlanChangesTable({ changes, showsCustomer = false, controls }: PlanChangesTableProps): ReactNode {
  return (
    <Table
      label="Plan changes"
      rows={changes}
      rowKey={({ id }) => id}
      columns={[
        showsCustomer && {
          header: 'License of',
          cell: ({ license_id, customer_name }) => (
            <Link className="row-link" prefetch={false} href={`/admin/licenses/${license_id}`}>
              {customer_name}
            </Link>
          ),
        },
        {
          header: 'To',
          cell: ({ plan_name, plan_version, kind }) => (
            <>
              {plan_name}, version {plan_version}
              <Subline>{CHANGE_KIND_LABELS[kind]}</Subline>
            </>
          ),
        },
        {
          header: 'Status',
          cell: ({ status, reason, effective_at }) => (
            <>
              <Badge tone={TONES[status]}>{CHANGE_STATUS_LABELS[status]}</Badge>
              <Subline>{status === 'done' || status === 'scheduled' ? <Time value={effective_at} /> : reason}</Subline>
            </>
          ),
        },
        {
          header: 'Asked for',
          cell: ({ created_at, terms_accepted_by }) => (
            <>
              <Time value={created_at} />
              <Subline>By {terms_accepted_by ?? 'your staff'}</Subline>
            </>
          ),
        },
        controls !== undefined && { header: 'Actions', kind: 'actions', cell: controls },
      ]}
    />
  )
}
