import { Lock } from 'lucide-react'
import type { ReactNode } from 'react'
import { ConfirmDialog } from '@/components/forms/form-dialog'
import { ButtonLink } from '@/components/ui/button'
import { Card } from '@/components/ui/card'
import { EmptyState } from '@/components/ui/empty-state'
import { formatNumber } from '@/components/ui/format'
import { Table } from '@/components/ui/table'
import type { ContentKeysView } from '@/lib/protocols/olp/content-key-rotation'
import { rotateContentKeysAction } from './actions'

export function ContentKeysCard({ sites, canEdit }: { sites: ContentKeysView[]; canEdit: boolean }): ReactNode {
  return (
    <Card
      flush
      title="Keys of encrypted paths"
      description="Each encrypted page has a key of its own, which a licensee fetches from the site’s license server."
    >
      {sites.length === 0 ? (
        <EmptyState
          icon={Lock}
          title="No site encrypts anything"
          action={<ButtonLink href="/admin/sites">Sites</ButtonLink>}
        >
          To encrypt some paths, open a site and then its protocols.
        </EmptyState>
      ) : (
        <Table
          label="Sites with encrypted paths"
          rows={sites}
          rowKey={({ site }) => site}
          columns={[
            { header: 'Site', cell: ({ site_name }) => <span className="font-medium">{site_name}</span> },
            { header: 'Paths', kind: 'number', cell: ({ encrypted_paths }) => formatNumber(encrypted_paths.length) },
            { header: 'Key version', kind: 'number', cell: ({ version }) => formatNumber(version) },
            canEdit && { header: 'Actions', kind: 'actions', cell: (site) => <RotateDialog keys={site} /> },
          ]}
        />
      )}
    </Card>
  )
}

function RotateDialog({ keys: { site, site_name } }: { keys: ContentKeysView }): ReactNode {
  return (
    <ConfirmDialog
      trigger="Rotate"
      triggerLabel={`Rotate the keys of ${site_name}`}
      variant="secondary"
      submitVariant="primary"
      size="sm"
      title={`Rotate the keys of ${site_name}?`}
      consequences={[
        'No key that has been handed out opens what the site sends from now on.',
        'A crawler that keeps keys must fetch them again.',
        'Copies that were made before still open with their old keys, so purge any CDN.',
      ]}
      action={rotateContentKeysAction.bind(null, site)}
      submit="Rotate keys"
    />
  )
}
