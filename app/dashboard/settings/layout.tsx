import type { ReactNode } from 'react'
import { PageHeader } from '@/components/ui/page-header'
import { LinkTabs } from '@/components/ui/tabs'

const TABS = [
  { label: 'Details', href: '/dashboard/settings' },
  { label: 'API tokens', href: '/dashboard/settings/tokens' },
  { label: 'Your data', href: '/dashboard/settings/data' },
]

export default function SettingsLayout({ children }: { children: ReactNode }): ReactNode {
  return (
    <>
      <div className="flex flex-col gap-2">
        <PageHeader title="Settings" />
        <LinkTabs label="Settings" tabs={TABS} />
      </div>
      {children}
    </>
  )
}
