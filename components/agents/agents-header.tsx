import type { ReactNode } from 'react'
import { PageHeader } from '@/components/ui/page-header'
import { LinkTabs } from '@/components/ui/tabs'

const TABS = [
  { label: 'Links', href: '/admin/agents' },
  { label: 'Clients', href: '/admin/agents/clients' },
  { label: 'Identity providers', href: '/admin/agents/providers' },
  { label: 'Platforms', href: '/admin/agents/platforms' },
  { label: 'Checkouts', href: '/admin/agents/checkouts' },
  { label: 'Orders', href: '/admin/agents/orders' },
  { label: 'Settings', href: '/admin/agents/settings' },
]

export function AgentsHeader({ description, actions }: { description: string; actions?: ReactNode }): ReactNode {
  return (
    <div className="flex flex-col gap-2">
      <PageHeader title="Agents" description={description} actions={actions} />
      <LinkTabs label="Agents" tabs={TABS} />
    </div>
  )
}
