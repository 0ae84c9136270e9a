import type { ReactNode } from 'react'
import { PageHeader } from '@/components/ui/page-header'
import { LinkTabs } from '@/components/ui/tabs'

const TABS = [
  { label: 'Posts', href: '/admin/catalog' },
  { label: 'Sources', href: '/admin/catalog/sources' },
  { label: 'Imports', href: '/admin/catalog/imports' },
  { label: 'Collections', href: '/admin/catalog/collections' },
  { label: 'Bulk deliveries', href: '/admin/catalog/deliveries' },
  { label: 'Reported uses', href: '/admin/catalog/uses' },
  { label: 'Settings', href: '/admin/catalog/settings' },
]

export function CatalogHeader({ description, actions }: { description: string; actions?: ReactNode }): ReactNode {
  return (
    <div className="flex flex-col gap-2">
      <PageHeader title="Catalog" description={description} actions={actions} />
      <LinkTabs label="Catalog" tabs={TABS} />
    </div>
  )
}
