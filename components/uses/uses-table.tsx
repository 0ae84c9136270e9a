import Link from 'next/link'
import type { ReactNode } from 'react'
import { CopyText } from '@/components/ui/code'
import { formatNumber } from '@/components/ui/format'
import { Subline, Table } from '@/components/ui/table'
import { Time } from '@/components/ui/time'
import type { UseView } from '@/lib/catalog/uses/schemas'
import { KINDS } from './kinds'

/** A reported URL is a lab's word, so it is text to copy and never a link. */
export function UsesTable({ uses, side }: { uses: UseView[]; side: 'admin' | 'lab' }): ReactNode {
  return (
    <Table
      label="Reports"
      rows={uses}
      rowKey={({ id }) => id}
      columns={[
        {
          header: 'Post',
          cell: ({ title, content, post_id }) =>
            title ?? (
              <>
                <CopyText value={content} label="what was reported" />
                <Subline>{post_id ? 'No longer in the catalog' : 'Not matched to a post'}</Subline>
              </>
            ),
        },
        side === 'admin'
          ? {
              header: 'Customer',
              cell: ({ license_id, customer_name }) => (
                <Link className="link" prefetch={false} href={`/admin/licenses/${license_id}`}>
                  {customer_name}
                </Link>
              ),
            }
          : { header: 'Your id', cell: ({ report_id }) => <code className="wrap-anywhere">{report_id}</code> },
        { header: 'Kind', cell: ({ kind }) => KINDS[kind].label },
        {
          header: 'Shown in',
          cell: ({ shown_in, shown_url }) => (
            <>
              {shown_in ?? (shown_url ? null : <span className="text-muted">—</span>)}
              {shown_url && (
                <Subline>
                  <CopyText value={shown_url} label="where it was shown" />
                </Subline>
              )}
            </>
          ),
        },
        { header: 'When', cell: ({ at }) => <Time value={at} wraps /> },
        { header: 'Uses', kind: 'number', cell: ({ count }) => formatNumber(count) },
      ]}
    />
  )
}
