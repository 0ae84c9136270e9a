import { PackageOpen } from 'lucide-react'
import type { ReactNode } from 'react'
import { orderAction } from '@/components/bulk/actions'
import { DeliveriesTable, STATUS_FILTER } from '@/components/bulk/deliveries-table'
import { SelectField, TextField } from '@/components/forms/fields'
import { FormDialog } from '@/components/forms/form-dialog'
import { ButtonLink } from '@/components/ui/button'
import { Callout } from '@/components/ui/callout'
import { EmptyState } from '@/components/ui/empty-state'
import { List } from '@/components/ui/list'
import { PageHeader } from '@/components/ui/page-header'
import { readQuery, type SearchParams } from '@/components/ui/query'
import { listDeliveries } from '@/lib/bulk/deliveries'
import { KEPT_DAYS } from '@/lib/bulk/limits'
import { requireLab } from '@/lib/identity/request-context'
import type { LicenseView } from '@/lib/licensing/license-schemas'
import { listLicenses } from '@/lib/licensing/licenses'
import { coveredSites, listOfferedSites, type OfferedSite } from '@/lib/licensing/offered-sites'
import { MAX_PAGE_SIZE } from '@/lib/platform/paging'

export const metadata = { title: 'Bulk delivery' }

export default async function BulkPage({ searchParams }: { searchParams: SearchParams }): Promise<ReactNode> {
  const { context, customer } = await requireLab()
  const active = await listLicenses(context, { customer_id: customer.id, status: 'active', limit: MAX_PAGE_SIZE })
  const entitled = active.data.filter(({ entitlement }) => entitlement.delivery.bulk)
  const licenses = entitled.filter(({ live_only }) => !live_only)
  const canOrder = licenses.length > 0
  return (
    <>
      <PageHeader
        title="Bulk delivery"
        description="Download every post that a license covers, or what has changed since last time. You see the cost before you owe anything."
        actions={canOrder && <OrderDialog licenses={licenses} offered={await listOfferedSites(context)} />}
      />
      {entitled
        .filter(({ live_only }) => live_only)
        .map(({ id, plan_name }) => (
          <Callout
            key={id}
            title={`Your ${plan_name} license has live access only`}
            action={
              <ButtonLink size="sm" href={`/dashboard/licenses/${id}`}>
                See the license
              </ButtonLink>
            }
          >
            Its terms allow bulk delivery. An owner can switch that on.
          </Callout>
        ))}
      <List
        query={await readQuery(searchParams)}
        load={(query) => listDeliveries(context, { ...query, customer_id: customer.id })}
        search="Search by plan or id"
        filters={[STATUS_FILTER]}
        empty={
          <EmptyState
            icon={PackageOpen}
            title="No deliveries yet"
            action={entitled.length === 0 && <ButtonLink href="/dashboard/plans">See the plans</ButtonLink>}
          >
            {canOrder
              ? `Order one. Its files are kept for ${KEPT_DAYS} days.`
              : `None of your active licenses ${entitled.length > 0 ? 'has bulk delivery switched on' : 'includes bulk delivery'}.`}
          </EmptyState>
        }
      >
        {(deliveries) => <DeliveriesTable deliveries={deliveries} side="dashboard" />}
      </List>
    </>
  )
}

function OrderDialog({ licenses, offered }: { licenses: LicenseView[]; offered: OfferedSite[] }): ReactNode {
  const sites = [...new Set(licenses.flatMap(({ entitlement }) => coveredSites(offered, entitlement)))]
  return (
    <FormDialog
      trigger="Order a delivery"
      variant="primary"
      title="Order a delivery"
      action={orderAction}
      submit="Build it"
    >
      <SelectField
        name="license_id"
        label="License"
        options={licenses.map(({ id, plan_name }) => ({ value: id, label: plan_name }))}
      />
      {sites.length > 1 && (
        <SelectField
          name="site"
          label="Site"
          options={[
            { value: '', label: 'All sites' },
            ...sites.map(({ slug, name }) => ({ value: slug, label: name })),
          ]}
        />
      )}
      <TextField
        name="since"
        label="Since the cursor"
        optional
        mono
        hint="From an earlier delivery. Leave it blank for everything."
      />
      <TextField
        name="max_posts"
        label="Most posts"
        optional
        inputMode="numeric"
        hint="To take only what a quota has room for."
      />
    </FormDialog>
  )
}
