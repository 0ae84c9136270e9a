import Link from 'next/link'
import type { ReactNode } from 'react'
import { ConfirmDialog } from '@/components/forms/form-dialog'
import { Subline, Table } from '@/components/ui/table'
import { Time } from '@/components/ui/time'
import type { DiscountView } from '@/lib/licensing/discounts/discounts'
import { endDiscountAction } from './actions'

interface DiscountsTableProps {
  discounts: DiscountView[]
  canEdit: boolean
  showsCustomer?: boolean
}

export function DiscountsTable({ discounts, canEdit, showsCustomer = false }: DiscountsTableProps): ReactNode {
  return (
    <Table
      label="Discounts"
      rows={discounts}
      rowKey={({ id }) => id}
      columns={[
        {
          header: 'Discount',
          cell: ({ name, summary, is_from_code }) => (
            <>
              <span className="font-medium">{name}</span>
              <Subline>
                {summary}
                {is_from_code && ', by code'}
              </Subline>
            </>
          ),
        },
        showsCustomer && {
          header: 'Customer',
          cell: ({ customer_id, customer_name }) => (
            <Link className="link" prefetch={false} href={`/admin/customers/${customer_id}`}>
              {customer_name}
            </Link>
          ),
        },
        {
          header: 'On',
          cell: ({ license_id }) =>
            license_id ? (
              <Link className="link" prefetch={false} href={`/admin/licenses/${license_id}`}>
                One license
              </Link>
            ) : (
              'Each license'
            ),
        },
        { header: 'Given (UTC)', cell: ({ created_at }) => <Time value={created_at} precision="day" /> },
        { header: 'Ended early (UTC)', cell: ({ ended_at }) => <Time value={ended_at} precision="day" /> },
        canEdit && {
          header: 'Actions',
          kind: 'actions',
          cell: ({ id, name, ended_at }) =>
            !ended_at && (
              <ConfirmDialog
                trigger="End"
                triggerLabel={`End ${name}`}
                size="sm"
                title={`End the discount ${name}?`}
                consequences={[
                  'A month that has begun keeps it. Later months are charged without it.',
                  'This cannot be undone, but you can give a new one.',
                ]}
                action={endDiscountAction.bind(null, id)}
                submit="End discount"
              />
            ),
        },
      ]}
    />
  )
}
