import type { ReactNode } from 'react'
import { PageHeader } from '@/components/ui/page-header'
import { LinkTabs } from '@/components/ui/tabs'

const TABS = [
  { label: 'Readers', href: '/admin/subscribers' },
  { label: 'Membership system', href: '/admin/subscribers/system' },
]

export function SubscribersHeader({ actions }: { actions?: ReactNode }): ReactNode {
  return (
    <div className="flex flex-col gap-2">
      <PageHeader
        title="Subscribers"
        description="Readers who pay you elsewhere link their membership, and hold a license here while it lasts."
        actions={actions}
      />
      <LinkTabs label="Subscribers" tabs={TABS} />
    </div>
  )
}
