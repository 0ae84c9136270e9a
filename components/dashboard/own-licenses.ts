import { formatDate } from '@/components/ui/format'
import type { Filter } from '@/components/ui/list-toolbar'
import type { LicenseView } from '@/lib/licensing/license-schemas'
import { listLicenses } from '@/lib/licensing/licenses'
import type { Context } from '@/lib/platform/context'
import { MAX_PAGE_SIZE } from '@/lib/platform/paging'

async function newestLicenses(context: Context, customerId: string): Promise<LicenseView[]> {
  return (await listLicenses(context, { customer_id: customerId, limit: MAX_PAGE_SIZE })).data
}

export async function liveLicenses(context: Context, customerId: string): Promise<LicenseView[]> {
  return (await newestLicenses(context, customerId)).filter(({ status }) => status !== 'ended')
}

/** What a lab can narrow a report by. */
export async function scopeFilters(context: Context, customerId: string): Promise<Filter[]> {
  const options = (await newestLicenses(context, customerId)).map(({ id, plan_name, ended_at }) => ({
    value: id,
    label: ended_at ? `${plan_name}, ended ${formatDate(ended_at)}` : plan_name,
  }))
  return [
    { name: 'license_id', label: 'License', all: 'All licenses', options },
    { name: 'from', label: 'From (UTC)', type: 'date' },
    { name: 'to', label: 'To', type: 'date' },
  ]
}
