import type { Metadata } from 'next'
import type { ReactNode } from 'react'
import { ClientForm } from '@/components/agent-clients/client-form'
import { PageHeader } from '@/components/ui/page-header'
import { editorPage } from '../../../panel-page'

export const metadata: Metadata = { title: 'New client' }

export default async function NewClientPage(): Promise<ReactNode> {
  await editorPage('/admin/agents/clients')
  return (
    <>
      <PageHeader
        title="New client"
        description="By registering it, you vouch for its name to your users."
        back={{ href: '/admin/agents/clients', label: 'Clients' }}
      />
      <ClientForm />
    </>
  )
}
