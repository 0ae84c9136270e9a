import type { Metadata } from 'next'
import type { ReactNode } from 'react'
import { ClientTermsCard, PartnerCard } from '@/components/agent-clients/client-cards'
import { ClientControls } from '@/components/agent-clients/client-controls'
import { ClientBadges } from '@/components/agent-clients/words'
import { Callout } from '@/components/ui/callout'
import { CardColumns } from '@/components/ui/card'
import { PageHeader } from '@/components/ui/page-header'
import { orNotFound } from '@/components/ui/query'
import { Time } from '@/components/ui/time'
import { getAgentClient } from '@/lib/identity/agents/clients/clients'
import { panelPage } from '../../../panel-page'

export const metadata: Metadata = { title: 'Client' }

const UNVERIFIED = {
  dynamic: 'It registered itself and chose its own name. Users are told so before they link it.',
  document: 'It describes itself at the URL that is its id. This page shows what that said at the last consent.',
}

export default async function ClientPage({ params }: { params: Promise<{ id: string }> }): Promise<ReactNode> {
  const { context, canEdit } = await panelPage()
  const client = await orNotFound(getAgentClient(context, (await params).id))
  return (
    <>
      <PageHeader
        title={client.name}
        badge={<ClientBadges client={client} />}
        back={{ href: '/admin/agents/clients', label: 'Clients' }}
        actions={canEdit && <ClientControls client={client} />}
      />
      {client.blocked_at && (
        <Callout tone="danger">
          Blocked on <Time value={client.blocked_at} />. It gets no token, and nobody can link it.
        </Callout>
      )}
      {client.source !== 'admin' && <Callout tone="warning">{UNVERIFIED[client.source]}</Callout>}
      <CardColumns>
        <ClientTermsCard client={client} />
        <PartnerCard client={client} portalUrl={context.config.portalUrl} canEdit={canEdit} />
      </CardColumns>
    </>
  )
}
