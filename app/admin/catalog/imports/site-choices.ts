import type { Filter } from '@/components/ui/list-toolbar'
import type { Option } from '@/components/ui/select'
import { folderOf } from '@/lib/licensing/origins'
import { listSites } from '@/lib/licensing/sites'
import type { Context } from '@/lib/platform/context'
import { MAX_PAGE_SIZE } from '@/lib/platform/paging'

export async function siteChoices(
  context: Context,
): Promise<{ sites: Option[]; filters: Filter[]; hasFolder: boolean }> {
  const { data } = await listSites(context, { limit: MAX_PAGE_SIZE })
  const sites = data.map(({ slug, name }) => ({ value: slug, label: name }))
  return {
    sites,
    filters: sites.length > 1 ? [{ name: 'site', label: 'Site', all: 'Any site', options: sites }] : [],
    hasFolder: data.some(({ origin }) => folderOf(origin) !== null),
  }
}
