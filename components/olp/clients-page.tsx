import { Plus, Ticket } from 'lucide-react'
import type { ReactNode } from 'react'
import type { Side } from '@/components/billing/side'
import { TextField } from '@/components/forms/fields'
import { FormDialog } from '@/components/forms/form-dialog'
import { Card } from '@/components/ui/card'
import { Code, CodeBlock, CopyText } from '@/components/ui/code'
import { Description, DescriptionList } from '@/components/ui/description-list'
import { EmptyState } from '@/components/ui/empty-state'
import { List } from '@/components/ui/list'
import { PageHeader } from '@/components/ui/page-header'
import { orNotFound, type Query } from '@/components/ui/query'
import { optionsOf } from '@/components/ui/select'
import { listClients } from '@/lib/licensing/clients/clients'
import type { LicenseView } from '@/lib/licensing/license-schemas'
import { getLicense } from '@/lib/licensing/licenses'
import { coveredSites, listOfferedSites } from '@/lib/licensing/offered-sites'
import { hasStaffRole, memberRoleOf } from '@/lib/platform/caller'
import type { Context } from '@/lib/platform/context'
import { tokenSnippet } from '@/lib/protocols/olp/snippets'
import { TOKEN_LIFE_SECONDS } from '@/lib/protocols/olp/token'
import { olpUrl } from '@/lib/protocols/olp/urls'
import { createClientAction } from './client-actions'
import { ClientsTable } from './clients-table'

const STATUS_OPTIONS = optionsOf({ active: 'Active', revoked: 'Revoked' })

interface ClientsPageProps {
  context: Context
  side: Side
  licenseId: string
  query: Query
}

/** A whole page, in the panel and in the dashboard alike. */
export async function ClientsPage({ context, side, licenseId, query }: ClientsPageProps): Promise<ReactNode> {
  const license = await orNotFound(getLicense(context, licenseId))
  const { id, customer_id, customer_name, plan_name, status } = license
  const mayChange = hasStaffRole(context.caller, 'admin') || memberRoleOf(context.caller, customer_id) !== null
  const canEdit = mayChange && status !== 'ended'
  return (
    <>
      <PageHeader
        title="Token clients"
        description={`A crawler that speaks RSL trades a client’s id and secret for a token that lasts ${TOKEN_LIFE_SECONDS / 60} minutes. Tokens and API keys share the license’s limits and its invoice.`}
        back={{
          href: `/${side}/licenses/${id}`,
          label: side === 'admin' ? `${customer_name} · ${plan_name}` : `${plan_name} license`,
        }}
        actions={canEdit && <CreateClientDialog licenseId={id} />}
      />
      <List
        query={query}
        load={(filters) => listClients(context, id, filters)}
        search="Search by name, id or prefix"
        filters={[{ name: 'status', label: 'Status', all: 'Any status', options: STATUS_OPTIONS }]}
        empty={
          <EmptyState icon={Ticket} title="No clients yet">
            A crawler with an API key needs none. {canEdit && 'Choose “New client” for one that asks for tokens.'}
          </EmptyState>
        }
      >
        {(clients) => <ClientsTable clients={clients} canEdit={canEdit} />}
      </List>
      {status !== 'ended' && <ServersCard context={context} license={license} />}
    </>
  )
}

function CreateClientDialog({ licenseId }: { licenseId: string }): ReactNode {
  return (
    <FormDialog
      trigger={
        <>
          <Plus />
          New client
        </>
      }
      variant="primary"
      title="New client"
      description="You get a client id, and a secret that is shown once."
      action={createClientAction.bind(null, licenseId)}
      submit="Create client"
    >
      <TextField name="name" label="Name" placeholder="Production crawler" />
    </FormDialog>
  )
}

async function ServersCard({ context, license }: { context: Context; license: LicenseView }): Promise<ReactNode> {
  const { portalUrl } = context.config
  const sites = coveredSites(await listOfferedSites(context), license.entitlement)
  const [first] = sites
  if (!first) return null
  return (
    <Card title="Where to get a token" description="Each site has its own address, and a token opens only that site.">
      <DescriptionList>
        {sites.map(({ slug, name }) => (
          <Description key={slug} term={name}>
            <CopyText value={`${olpUrl(portalUrl, slug)}/token`} label={`token URL of ${name}`} />
          </Description>
        ))}
      </DescriptionList>
      <p className="text-muted">
        With <Code>CLIENT_ID</Code> and <Code>CLIENT_SECRET</Code> set, this gets a token and fetches a page of{' '}
        {first.name}.
      </p>
      <CodeBlock code={tokenSnippet(portalUrl, first.slug, license.entitlement)} label="token snippet" />
    </Card>
  )
}
