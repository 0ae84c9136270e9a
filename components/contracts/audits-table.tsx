import Link from 'next/link'
import type { ReactNode } from 'react'
import { Badge, type Tone } from '@/components/ui/badge'
import type { Filter } from '@/components/ui/list-toolbar'
import { optionsOf } from '@/components/ui/select'
import { Subline, Table } from '@/components/ui/table'
import { Time } from '@/components/ui/time'
import { type AuditView, FINDING_WORDS, type Finding } from '@/lib/contracts/audit-schemas'

export type Side = 'admin' | 'dashboard'

const STATUS_LABELS = { open: 'Awaiting answer', answered: 'Awaiting review', closed: 'Closed' }
const FINDING_TONES: Record<Finding, Tone> = {
  compliant: 'success',
  not_compliant: 'danger',
  unanswered: 'danger',
  withdrawn: 'neutral',
}

export const AUDIT_FILTERS: Filter[] = [
  { name: 'status', label: 'Status', all: 'Any status', options: optionsOf(STATUS_LABELS) },
  {
    name: 'overdue',
    label: 'Due',
    all: 'Any due date',
    options: optionsOf({ true: 'Overdue', false: 'Not overdue' }),
  },
  { name: 'license_id', label: 'License', type: 'chip' },
]

/** Amber where it is this side's turn. */
export function AuditBadge({
  audit: { status, finding, is_overdue },
  side,
}: {
  audit: AuditView
  side: Side
}): ReactNode {
  if (finding) return <Badge tone={FINDING_TONES[finding]}>{FINDING_WORDS[finding]}</Badge>
  if (is_overdue) return <Badge tone="danger">Overdue</Badge>
  const isOwnTurn = status === (side === 'admin' ? 'answered' : 'open')
  return <Badge tone={isOwnTurn ? 'warning' : 'neutral'}>{STATUS_LABELS[status]}</Badge>
}

export function AuditsTable({ audits, side }: { audits: AuditView[]; side: Side }): ReactNode {
  return (
    <Table
      label="Audits"
      rows={audits}
      rowKey={(audit) => audit.id}
      columns={[
        {
          header: 'License',
          cell: ({ id, customer_name, plan_name, scheduled_for }) => (
            <>
              <Link className="row-link" prefetch={false} href={`/${side}/audits/${id}`}>
                {side === 'admin' && `${customer_name} · `}
                {plan_name}
              </Link>
              <Subline>{scheduled_for ? 'Scheduled' : 'Outside the schedule'}</Subline>
            </>
          ),
        },
        { header: 'Status', cell: (audit) => <AuditBadge audit={audit} side={side} /> },
        { header: 'Opened (UTC)', cell: ({ opened_at }) => <Time value={opened_at} precision="day" /> },
        { header: 'Due (UTC)', cell: ({ due_at }) => <Time value={due_at} precision="day" /> },
        { header: 'Answered (UTC)', cell: ({ answered_at }) => <Time value={answered_at} precision="day" /> },
      ]}
    />
  )
}
