import Link from 'next/link'
import type { ReactNode } from 'react'
import { LicenseStatusBadge, statusNote } from '@/components/licensing/license-status-badge'
import { priceText } from '@/components/licensing/plan-summary'
import { UsageCell } from '@/components/licensing/usage-meter'
import { formatRate } from '@/components/ui/format'
import { Subline, Table } from '@/components/ui/table'
import { Time } from '@/components/ui/time'
import { usageByLicense } from '@/lib/ledger/usage'
import type { LicenseView } from '@/lib/licensing/license-schemas'
import type { Context } from '@/lib/platform/context'
import { isFree } from '@/lib/pricing/price'

export async function LicensesTable({
  context,
  licenses,
}: {
  context: Context
  licenses: LicenseView[]
}): Promise<ReactNode> {
  const usage = await usageByLicense(
    context,
    licenses.map(({ id }) => id),
  )
  return (
    <Table
      label="Licenses"
      rows={licenses}
      rowKey={({ id }) => id}
      columns={[
        {
          header: 'Plan',
          cell: ({ id, plan_name, price }) => (
            <>
              <Link className="row-link" prefetch={false} href={`/dashboard/licenses/${id}`}>
                {plan_name}
              </Link>
              {!isFree(price) && <Subline>{priceText(price)}</Subline>}
            </>
          ),
        },
        {
          header: 'Status',
          cell: (license) => (
            <>
              <LicenseStatusBadge status={license.status} />
              <Subline>{statusNote(license, context.now())}</Subline>
            </>
          ),
        },
        { header: 'Rate limit', cell: ({ entitlement }) => formatRate(entitlement.rate_limit) },
        { header: 'Billable this month', cell: ({ id }) => <UsageCell usage={usage.get(id)} /> },
        { header: 'Since (UTC)', cell: ({ started_at }) => <Time value={started_at} precision="day" /> },
      ]}
    />
  )
}
