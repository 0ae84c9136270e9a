import { Signature } from 'lucide-react'
import type { ReactNode } from 'react'
import type { Side } from '@/components/billing/side'
import { Callout } from '@/components/ui/callout'
import { Card } from '@/components/ui/card'
import { Code, CodeBlock } from '@/components/ui/code'
import { EmptyState } from '@/components/ui/empty-state'
import { List } from '@/components/ui/list'
import { PageHeader } from '@/components/ui/page-header'
import { orNotFound, type Query } from '@/components/ui/query'
import { optionsOf } from '@/components/ui/select'
import { getLicense } from '@/lib/licensing/licenses'
import { coveredSites, listOfferedSites } from '@/lib/licensing/offered-sites'
import { listBindings } from '@/lib/licensing/signing-keys/bindings'
import { KEY_FILE, requestCommand } from '@/lib/licensing/signing-keys/commands'
import { examplePath, portalContentUrl } from '@/lib/licensing/snippets'
import { hasStaffRole, memberRoleOf } from '@/lib/platform/caller'
import type { Context } from '@/lib/platform/context'
import { AddDirectoryDialog, AddKeyDialog } from './binding-dialogs'
import { BindingsTable, STATUS_LABELS } from './bindings-table'

interface SigningKeysPageProps {
  context: Context
  side: Side
  licenseId: string
  query: Query
}

/** A whole page, in the panel and in the dashboard alike. */
export async function SigningKeysPage({ context, side, licenseId, query }: SigningKeysPageProps): Promise<ReactNode> {
  const { id, customer_id, customer_name, plan_name, status, entitlement } = await orNotFound(
    getLicense(context, licenseId),
  )
  const [sites, active] = await Promise.all([
    listOfferedSites(context),
    listBindings(context, id, { status: 'active', limit: 1 }),
  ])
  const [site] = coveredSites(sites, entitlement)
  const [newest] = active.data
  const isAdmin = hasStaffRole(context.caller, 'admin')
  const canEdit = isAdmin || memberRoleOf(context.caller, customer_id) !== null
  const hasEnded = status === 'ended'
  return (
    <>
      <PageHeader
        title="Signing keys"
        description="A crawler that signs its requests (Web Bot Auth) needs no API key. It shares this license’s limits and invoice."
        back={{
          href: `/${side}/licenses/${id}`,
          label: side === 'admin' ? `${customer_name} · ${plan_name}` : `${plan_name} license`,
        }}
        actions={
          canEdit &&
          !hasEnded && (
            <>
              <AddDirectoryDialog licenseId={id} isAdmin={isAdmin} />
              <AddKeyDialog licenseId={id} isAdmin={isAdmin} />
            </>
          )
        }
      />
      {hasEnded && newest && (
        <Callout tone="warning" title="This license has ended">
          Requests that these keys sign are refused, unless another license has them too. Revoke them, and the site’s
          policy decides instead.
        </Callout>
      )}
      <List
        query={query}
        load={(filters) => listBindings(context, id, filters)}
        search="Search name, keyid or URL"
        filters={[{ name: 'status', label: 'Status', all: 'Any status', options: optionsOf(STATUS_LABELS) }]}
        empty={
          <EmptyState icon={Signature} title="No signing keys yet">
            {hasEnded
              ? 'This license has ended, so it takes none.'
              : 'Add the crawler’s public key. If it publishes a key directory, add that instead, and its keys can change without a visit here.'}
          </EmptyState>
        }
      >
        {(bindings) => <BindingsTable bindings={bindings} canEdit={canEdit} isAdmin={isAdmin} />}
      </List>
      {newest && site && !hasEnded && (
        <Card
          title="Try a signed request"
          description={
            <>
              Run this where a private key of {newest.name} is saved as <Code>{KEY_FILE}</Code>. It counts like any
              other request. Any Web Bot Auth library works too: sign each request anew, with a nonce.
            </>
          }
        >
          <CodeBlock
            code={requestCommand(
              portalContentUrl(context.config.portalUrl, site.slug, examplePath(entitlement)),
              newest.directory,
            )}
            label="signed request"
          />
        </Card>
      )}
    </>
  )
}
