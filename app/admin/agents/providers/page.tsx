import { Fingerprint } from 'lucide-react'
import type { Metadata } from 'next'
import Link from 'next/link'
import type { ReactNode } from 'react'
import { AddProviderDialog } from '@/components/agent-clients/provider-dialog'
import { ProvidersTable } from '@/components/agent-clients/providers-table'
import { AgentsHeader } from '@/components/agents/agents-header'
import { Card } from '@/components/ui/card'
import { CopyText } from '@/components/ui/code'
import { Description, DescriptionList } from '@/components/ui/description-list'
import { EmptyState } from '@/components/ui/empty-state'
import { List } from '@/components/ui/list'
import { readQuery, type SearchParams } from '@/components/ui/query'
import { listIdentityProviders } from '@/lib/identity/agents/chaining/providers'
import { CHAINING_GRANT } from '@/lib/identity/agents/clients/metadata'
import { panelPage } from '../../panel-page'

export const metadata: Metadata = { title: 'Identity providers' }

export default async function ProvidersPage({ searchParams }: { searchParams: SearchParams }): Promise<ReactNode> {
  const { context, canEdit } = await panelPage()
  const { portalUrl } = context.config
  return (
    <>
      <AgentsHeader
        description="A listed provider can vouch for a user to an agent. It cannot sign anyone in to the portal."
        actions={canEdit && <AddProviderDialog />}
      />
      <List
        query={await readQuery(searchParams)}
        load={(query) => listIdentityProviders(context, query)}
        search="Search by name or issuer"
        empty={
          <EmptyState icon={Fingerprint} title="No identity providers">
            Without one, each user links an agent in the browser. Add one if a partner asks for identity chaining.
          </EmptyState>
        }
      >
        {(providers) => <ProvidersTable providers={providers} canEdit={canEdit} />}
      </List>
      <Card
        title="For the partner"
        description={
          <>
            It needs a{' '}
            <Link href="/admin/agents/clients" className="link">
              client
            </Link>{' '}
            with a secret or a key, and with the grant “Identity chaining”.
          </>
        }
      >
        <DescriptionList>
          <Description term="Audience">
            <CopyText value={portalUrl} label="audience" />
          </Description>
          <Description term="Token URL">
            <CopyText value={`${portalUrl}/oauth/token`} label="token URL" />
          </Description>
          <Description term="Grant type">
            <CopyText value={CHAINING_GRANT} label="grant type" />
          </Description>
        </DescriptionList>
      </Card>
    </>
  )
}
