import { KeyRound } from 'lucide-react'
import type { ReactNode } from 'react'
import { EmptyState } from '@/components/ui/empty-state'
import { List } from '@/components/ui/list'
import type { Query } from '@/components/ui/query'
import { listKeys } from '@/lib/licensing/keys'
import type { LicenseView } from '@/lib/licensing/license-schemas'
import { listOfferedSites } from '@/lib/licensing/offered-sites'
import { hasStaffRole, memberRoleOf } from '@/lib/platform/caller'
import type { Context } from '@/lib/platform/context'
import { CreateKeyDialog } from './key-dialogs'
import { KEY_STATUS_FILTER, KeysTable } from './keys-table'

/** One license's keys, with the controls that the caller may use. */
export async function KeysCard({
  context,
  license,
  query,
}: {
  context: Context
  license: LicenseView
  query: Query
}): Promise<ReactNode> {
  const { caller } = context
  const mayChange = hasStaffRole(caller, 'admin') || memberRoleOf(caller, license.customer_id) !== null
  const canEdit = mayChange && license.status !== 'ended'
  const covered = license.entitlement.sites
  const sites = (await listOfferedSites(context)).filter(({ slug }) => covered.length === 0 || covered.includes(slug))
  return (
    <List
      title="API keys"
      actions={canEdit && <CreateKeyDialog licenseId={license.id} sites={sites} />}
      query={query}
      load={(filters) => listKeys(context, { ...filters, license_id: license.id })}
      search="Search by name or prefix"
      filters={[KEY_STATUS_FILTER]}
      empty={
        <EmptyState icon={KeyRound} title="No keys yet">
          A crawler sends a key in the X-API-Key header. {canEdit && 'Choose “New key” to make one.'}
        </EmptyState>
      }
    >
      {(keys) => <KeysTable keys={keys} canEdit={canEdit} />}
    </List>
  )
}
