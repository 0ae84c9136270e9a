import type { ReactNode } from 'react'
import { PageHeader } from '@/components/ui/page-header'
import { LinkTabs } from '@/components/ui/tabs'

const TABS = [
  { label: 'Waiting for you', href: '/admin/requests' },
  { label: 'All plan changes', href: '/admin/requests/changes' },
]

export function RequestsHeader(): ReactNode {
  return (
    <>
      <PageHeader
        title="License requests"
        description="Labs that have accepted a plan’s terms and wait for your answer."
      />
      <LinkTabs label="Requests" tabs={TABS} />
    </>
  )
}
