import type { ReactNode } from 'react'
import { LinkPage } from '@/components/agents/link-page'
import { requireLab } from '@/lib/identity/request-context'

export const metadata = { title: 'Connected agent' }

export default async function AgentPage({ params }: { params: Promise<{ id: string }> }): Promise<ReactNode> {
  const { context } = await requireLab()
  return <LinkPage context={context} side="dashboard" id={(await params).id} />
}
