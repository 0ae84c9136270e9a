import Link from 'next/link'
import type { ReactNode } from 'react'
import { LICENSE_STATUS_LABELS, LicenseStatusBadge, statusNote } from '@/components/licensing/license-status-badge'
import { UsageCell } from '@/components/licensing/usage-meter'
import type { Filter } from '@/components/ui/list-toolbar'
import { optionsOf } from '@/components/ui/select'
import { Subline, Table } from '@/components/ui/table'
import { Time } from '@/components/ui/time'
import { usageByLicense } from '@/lib/ledger/usage'
import type { LicenseView } from '@/lib/licensing/license-schemas'
import type { Context } from '@/lib/platform/context'
import { describePrice } from '@/lib/pricing/price'

export const STATUS_FILTER: Filter = {
  name: 'status',
  label: 'Status',
  all: 'Any status',
  options: optionsOf(LICENSE_STATUS_LABELS),
}

interface LicensesTableProps {
  context: Context
  licenses: LicenseView[]
  showsCustomer?: boolean
}

export async function LicensesTable({ context, licenses, showsCustomer }: LicensesTableProps): Promise<ReactNode> {
  const usage = await usageByLicense(
    context,
    licenses.map(({ id }) => id),
  )
  return (
    <Table
      label="Licenses"
      rows={licenses}
      rowKey={(license) => license.id}
      columns={[
        {
          header: 'License',
          cell: ({ id, customer_name, plan_name, plan_version, overrides }) => (
            <>
              <Link className="row-link" prefetch={false} href={`/admin/licenses/${id}`}>
                {showsCustomer && `${customer_name} · `}
                {plan_name}
              </Link>
              <Subline>
                Version {plan_version}
                {Object.keys(overrides).length > 0 && ', with overrides'}
              </Subline>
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
        { header: 'Use this month', cell: ({ id }) => <UsageCell usage={usage.get(id)} /> },
        {
          header: 'Price',
          cell({ price }) {
            const [first = 'Free', ...rest] = describePrice(price)
            return (
              <>
                {first}
                {rest.length > 0 && <Subline>plus usage</Subline>}
              </>
            )
          },
        },
        { header: 'Started (UTC)', cell: ({ started_at }) => <Time value={started_at} precision="day" /> },
      ]}
    />
  )
}
