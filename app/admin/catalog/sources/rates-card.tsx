import type { ReactNode } from 'react'
import { TextField } from '@/components/forms/fields'
import { FormDialog } from '@/components/forms/form-dialog'
import { Card } from '@/components/ui/card'
import { formatNumber } from '@/components/ui/format'
import type { Option } from '@/components/ui/select'
import { Table } from '@/components/ui/table'
import { MAX_PAGES_PER_MINUTE } from '@/lib/catalog/imports/limits'
import { getImportSettings } from '@/lib/catalog/imports/pace'
import type { Context } from '@/lib/platform/context'
import { setRateAction } from './actions'

interface Props {
  context: Context
  sites: Option[]
  canEdit: boolean
}

export async function RatesCard({ context, sites, canEdit }: Props): Promise<ReactNode> {
  const rows = await Promise.all(
    sites.map(async (site) => ({ ...site, ...(await getImportSettings(context, site.value)) })),
  )
  return (
    <Card
      flush
      title="Fetching pages"
      description="How fast all imports together may ask a site’s own server for its pages."
    >
      <Table
        narrow
        label="Rates by site"
        rows={rows}
        rowKey={({ value }) => value}
        columns={[
          { header: 'Site', cell: ({ label }) => label },
          { header: 'Pages a minute', kind: 'number', cell: (row) => formatNumber(row.pages_per_minute) },
          canEdit && {
            header: 'Actions',
            kind: 'actions',
            cell: ({ value, label, pages_per_minute }) => (
              <FormDialog
                trigger="Change"
                size="sm"
                title={`Rate for ${label}`}
                action={setRateAction.bind(null, value)}
                submit="Save rate"
              >
                <TextField
                  name="pages_per_minute"
                  label="Pages a minute"
                  inputMode="numeric"
                  defaultValue={formatNumber(pages_per_minute)}
                  hint={`From 1 to ${formatNumber(MAX_PAGES_PER_MINUTE)}. Running imports follow it at once.`}
                />
              </FormDialog>
            ),
          },
        ]}
      />
    </Card>
  )
}
