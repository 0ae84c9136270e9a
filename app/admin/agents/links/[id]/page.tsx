import type { Metadata } from 'next'
import type { ReactNode } from 'react'
import { LinkPage } from '@/components/agents/link-page'
import { panelPage } from '../../../panel-page'

export const metadata: Metadata = { title: 'Linked agent' }

export default async function AgentLinkPage({ params }: { params: Promise<{ id: string }> }): Promise<ReactNode> {
  const { context } = await panelPage()
  return <LinkPage context={context} side="admin" id={(await params).id} />
}
