import type { Metadata } from 'next'
import { redirect } from 'next/navigation'
import type { ReactNode } from 'react'
import { ClientForm } from '@/components/agent-clients/client-form'
import { PageHeader } from '@/components/ui/page-header'
import { orNotFound } from '@/components/ui/query'
import { getAgentClient } from '@/lib/identity/agents/clients/clients'
import { editorPage } from '../../../../panel-page'

export const metadata: Metadata = { title: 'Edit client' }

export default async function EditClientPage({ params }: { params: Promise<{ id: string }> }): Promise<ReactNode> {
  const { id } = await params
  const clientPath = `/admin/agents/clients/${id}`
  const client = await orNotFound(getAgentClient(await editorPage(clientPath), id))
  if (client.source !== 'admin') redirect(clientPath)
  return (
    <>
      <PageHeader
        title="Edit client"
        description="A change holds from the client’s next request."
        back={{ href: clientPath, label: client.name }}
      />
      <ClientForm client={client} />
    </>
  )
}
