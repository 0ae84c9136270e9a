import Link from 'next/link'
import type { ReactNode } from 'react'
import { Card } from '@/components/ui/card'
import { formatTime } from '@/components/ui/format'
import { Subline, Table } from '@/components/ui/table'
import { getCharges } from '@/lib/billing/statement'
import type { LicenseView } from '@/lib/licensing/license-schemas'
import type { Context } from '@/lib/platform/context'
import { formatMoney } from '@/lib/pricing/money'

/** What each running license has cost so far. Nothing, if none has a price. */
export async function MonthCard({
  context,
  licenses,
}: {
  context: Context
  licenses: LicenseView[]
}): Promise<ReactNode> {
  const all = []
  // One at a time, because each holds a connection for its transaction.
  for (const { id, plan_name, started_at } of licenses) {
    if (started_at) all.push({ plan_name, ...(await getCharges(context, id)) })
  }
  const rows = all.filter((row) => row.next_invoice || row.credit_left !== null || Number(row.month_to_date.total) > 0)
  if (rows.length === 0) return null
  return (
    <Card
      flush
      title="This month so far"
      description="The next invoice has this month’s usage and the next period’s fee. A license’s page has the lines."
    >
      <Table
        label="This month so far"
        rows={rows}
        rowKey={(row) => row.license_id}
        columns={[
          {
            header: 'License',
            cell: ({ license_id, plan_name, credit_left, currency }) => (
              <>
                <Link className="row-link" prefetch={false} href={`/dashboard/licenses/${license_id}`}>
                  {plan_name}
                </Link>
                {credit_left !== null && <Subline>{formatMoney(credit_left, currency)} of prepaid credit left</Subline>}
              </>
            ),
          },
          {
            header: 'Usage, before tax',
            kind: 'number',
            cell: ({ usage_charges, spending_cap, currency }) => (
              <>
                {formatMoney(usage_charges, currency)}
                {spending_cap !== null && <Subline>capped at {formatMoney(spending_cap, currency)}</Subline>}
              </>
            ),
          },
          {
            header: 'Month to date',
            kind: 'number',
            cell: ({ month_to_date, currency }) => formatMoney(month_to_date.total, currency),
          },
          {
            header: 'Next invoice',
            kind: 'number',
            cell: ({ next_invoice, currency }) =>
              next_invoice ? (
                <>
                  {formatMoney(next_invoice.total, currency)}
                  <Subline>{formatTime(next_invoice.closes_at)}</Subline>
                </>
              ) : (
                <span className="text-muted">Nothing yet</span>
              ),
          },
        ]}
      />
    </Card>
  )
}
