import type { ReactNode } from 'react'
import { ConfirmDialog } from '@/components/forms/form-dialog'
import { Badge } from '@/components/ui/badge'
import { CopyText } from '@/components/ui/code'
import { formatNumber } from '@/components/ui/format'
import { Subline, Table } from '@/components/ui/table'
import { Time } from '@/components/ui/time'
import type { DiscountCodeView } from '@/lib/licensing/discounts/codes'
import { disableCodeAction } from './actions'

const STATUS_LABELS = { active: 'Active', expired: 'Expired', used_up: 'Used up', disabled: 'Disabled' }

export function CodesTable({ codes, canEdit }: { codes: DiscountCodeView[]; canEdit: boolean }): ReactNode {
  return (
    <Table
      label="Discount codes"
      rows={codes}
      rowKey={({ id }) => id}
      columns={[
        { header: 'Code', cell: ({ code }) => <CopyText value={code} label={`code ${code}`} /> },
        {
          header: 'Gives',
          cell: ({ summary, plans }) => (
            <>
              {summary}
              <Subline>On {plans.join(', ') || 'every plan'}</Subline>
            </>
          ),
        },
        {
          header: 'Status',
          cell: ({ status }) => (
            <Badge tone={status === 'active' ? 'success' : 'neutral'}>{STATUS_LABELS[status]}</Badge>
          ),
        },
        { header: 'Expires', cell: ({ expires_at }) => <Time value={expires_at} fallback="Never" wraps /> },
        {
          header: 'Uses',
          kind: 'number',
          cell: ({ uses, max_uses }) =>
            `${formatNumber(uses)}${max_uses === null ? '' : ` of ${formatNumber(max_uses)}`}`,
        },
        canEdit && {
          header: 'Actions',
          kind: 'actions',
          // A code that is used up gets a use back when a request is withdrawn, so it can be disabled too.
          cell: ({ id, code, status }) =>
            (status === 'active' || status === 'used_up') && (
              <ConfirmDialog
                trigger="Disable"
                triggerLabel={`Disable ${code}`}
                size="sm"
                title={`Disable ${code}?`}
                consequences={[
                  'Nobody can use it any more, and this cannot be undone.',
                  'Labs that have used it keep their discount.',
                ]}
                action={disableCodeAction.bind(null, id)}
                submit="Disable code"
              />
            ),
        },
      ]}
    />
  )
}
