import { priceText } from '@/components/licensing/plan-summary'
import type { Filter } from '@/components/ui/list-toolbar'
import { type Option, optionsOf } from '@/components/ui/select'
import { CLIENT_CLASSES } from '@/lib/crawlers/classes'
import { listCustomers } from '@/lib/licensing/customers'
import { listPlans } from '@/lib/licensing/plans'
import { listSites } from '@/lib/licensing/sites'
import type { Context } from '@/lib/platform/context'
import { MAX_PAGE_SIZE } from '@/lib/platform/paging'

// A menu holds one page of a list. Past that, a record's own page links to the same filters.
const ONE_PAGE = { limit: MAX_PAGE_SIZE }

export const DAY_FILTERS: Filter[] = [
  { name: 'from', label: 'From (UTC)', type: 'date' },
  { name: 'to', label: 'To', type: 'date' },
]

export const CLASS_FILTER: Filter = {
  name: 'crawler_class',
  label: 'Kind of client',
  all: 'All clients',
  options: optionsOf({ ai: 'All AI crawlers', ...CLIENT_CLASSES }),
}

export const CRAWLER_CHIP: Filter = { name: 'crawler', label: 'Crawler', type: 'chip' }
export const LICENSE_CHIP: Filter = { name: 'license_id', label: 'License', type: 'chip' }

export async function customerOptions(context: Context): Promise<Option[]> {
  const { data } = await listCustomers(context, ONE_PAGE)
  return data.map(({ id, name }) => ({ value: id, label: name })).sort((a, b) => a.label.localeCompare(b.label))
}

export async function customerFilter(context: Context): Promise<Filter> {
  return { name: 'customer_id', label: 'Customer', all: 'All customers', options: await customerOptions(context) }
}

export async function siteFilter(context: Context): Promise<Filter> {
  const { data } = await listSites(context, ONE_PAGE)
  if (data.length < 2) return { name: 'site', label: 'Site', type: 'chip' }
  return {
    name: 'site',
    label: 'Site',
    all: 'All sites',
    options: data.map(({ slug, name }) => ({ value: slug, label: name })),
  }
}

export async function planFilter(context: Context): Promise<Filter> {
  const { data } = await listPlans(context, ONE_PAGE)
  return {
    name: 'plan',
    label: 'Plan',
    all: 'All plans',
    options: data.map(({ slug, name }) => ({ value: slug, label: name })),
  }
}

export async function grantablePlans(context: Context): Promise<Option[]> {
  const { data } = await listPlans(context, { ...ONE_PAGE, archived: false })
  return data.map(({ slug, name, price }) => ({ value: slug, label: `${name} · ${priceText(price)}` }))
}
