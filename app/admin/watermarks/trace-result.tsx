import Link from 'next/link'
import type { ReactNode } from 'react'
import { LicenseStatusBadge } from '@/components/licensing/license-status-badge'
import { Callout } from '@/components/ui/callout'
import { type Column, Subline, Table } from '@/components/ui/table'
import type { TraceView } from '@/lib/renditions/watermark/trace'

type Match = TraceView['matches'][number]

const COLUMNS: Column<Match>[] = [
  {
    header: 'License',
    cell: ({ license_id, customer_name, plan }) => (
      <>
        <Link href={`/admin/licenses/${license_id}`} className="link">
          {customer_name}
        </Link>
        <Subline>Plan: {plan}</Subline>
      </>
    ),
  },
  { header: 'Status', cell: ({ license_status }) => <LicenseStatusBadge status={license_status} /> },
  { header: 'Marks', kind: 'number', cell: ({ marks }) => marks.toLocaleString('en') },
]

export function TraceResult({ trace: { matches, unknown_marks } }: { trace: TraceView }): ReactNode {
  const unknown =
    unknown_marks > 0 &&
    ` ${unknown_marks === 1 ? 'One run of invisible characters looks' : `${unknown_marks} runs of invisible characters look`} like a mark and match${unknown_marks === 1 ? 'es' : ''} no license here: damaged, made up, or from another install.`
  const [first] = matches
  if (!first) {
    return (
      <Callout title="No license’s mark was found">
        That clears nobody. The text may have been stripped, paraphrased, or taken from an HTML page.{unknown}
      </Callout>
    )
  }
  const whose = matches.length === 1 ? `the mark of ${first.customer_name}` : `the marks of ${matches.length} licenses`
  return (
    <div className="flex flex-col gap-4">
      <Callout tone="success" title={`This text carries ${whose}`}>
        One whole mark is enough to tell.{unknown}
      </Callout>
      <div className="overflow-clip rounded-lg border">
        <Table label="Licenses found" columns={COLUMNS} rows={matches} rowKey={({ license_id }) => license_id} narrow />
      </div>
    </div>
  )
}
