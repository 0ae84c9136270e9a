import { PackageOpen } from 'lucide-react'
import type { ReactNode } from 'react'
import { CopyButton } from '@/components/ui/copy-button'
import { DownloadLink } from '@/components/ui/download-link'
import { EmptyState } from '@/components/ui/empty-state'
import { formatBytes, formatCount } from '@/components/ui/format'
import { List } from '@/components/ui/list'
import type { Query } from '@/components/ui/query'
import { Table } from '@/components/ui/table'
import { Time } from '@/components/ui/time'
import { listFiles } from '@/lib/bulk/deliveries'
import { MANIFEST_NAME } from '@/lib/bulk/links'
import type { FileView, FullDeliveryView } from '@/lib/bulk/schemas'
import type { Context } from '@/lib/platform/context'
import { DELIVERY_PAGES } from './deliveries-table'

interface FilesListProps {
  context: Context
  delivery: FullDeliveryView
  query: Query
  isBuyer: boolean
}

export function FilesList({ context, delivery: { id, max_cost, cost }, query, isBuyer }: FilesListProps): ReactNode {
  const hrefOf = (name: string): string => `${DELIVERY_PAGES.dashboard}/${id}/files/${name}`
  const isOffered = ({ posts, metered_at }: FileView): boolean =>
    posts === 0 || metered_at !== null || (cost !== null && (cost.is_accepted || max_cost !== null))
  return (
    <List
      title="Files"
      description="Gzipped JSON Lines. Downloading a file again is free."
      actions={<DownloadLink href={hrefOf(MANIFEST_NAME)}>Signed manifest</DownloadLink>}
      query={query}
      load={(filters) => listFiles(context, id, filters)}
      search="Search by name"
      empty={
        <EmptyState icon={PackageOpen} title="No files">
          The license covers no post, or none has changed since the cursor.
        </EmptyState>
      }
    >
      {(files) => (
        <Table
          label="Files"
          rows={files}
          rowKey={({ name }) => name}
          columns={[
            { header: 'File', cell: ({ name }) => <span className="font-mono text-[0.8125rem]">{name}</span> },
            {
              header: 'Holds',
              cell: ({ posts, removals }) =>
                removals > 0 ? formatCount(removals, 'removal') : formatCount(posts, 'post'),
            },
            {
              header: 'First downloaded',
              cell: ({ metered_at }) => <Time value={metered_at} fallback="Not yet" wraps />,
            },
            {
              header: 'Cursor after it',
              cell: ({ name, cursor }) => <CopyButton value={cursor} label={`the cursor after ${name}`} />,
            },
            { header: 'Size', kind: 'number', cell: ({ bytes }) => formatBytes(bytes) },
            isBuyer && {
              header: 'Download',
              kind: 'actions',
              cell: (file) =>
                isOffered(file) && (
                  <DownloadLink href={hrefOf(file.name)} label={`Download ${file.name}`} size="sm">
                    Download
                  </DownloadLink>
                ),
            },
          ]}
        />
      )}
    </List>
  )
}
