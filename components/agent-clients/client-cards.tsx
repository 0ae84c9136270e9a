import Link from 'next/link'
import type { ReactNode } from 'react'
import { Card } from '@/components/ui/card'
import { CopyText } from '@/components/ui/code'
import { Description, DescriptionList } from '@/components/ui/description-list'
import { formatCount } from '@/components/ui/format'
import { withQuery } from '@/components/ui/query'
import { Time } from '@/components/ui/time'
import { CODE_GRANT } from '@/lib/identity/agents/clients/metadata'
import type { AgentClientView } from '@/lib/identity/agents/clients/schemas'
import { ReplaceSecretDialog } from './client-controls'
import { AUTH_WORDS, GRANT_WORDS, SOURCE_LABELS, scopeLabel } from './words'

export function ClientTermsCard({ client }: { client: AgentClientView }): ReactNode {
  const { redirect_uris, jwks, jwks_uri } = client
  return (
    <Card title="Registration">
      <DescriptionList>
        <Description term="Links">
          <Link href={withQuery('/admin/agents', { client_id: client.client_id })} className="link">
            {formatCount(client.active_links, 'active link')}
          </Link>
        </Description>
        <Description term="Registered by">{SOURCE_LABELS[client.source]}</Description>
        <Description term="Added">
          <Time value={client.created_at} />
        </Description>
        <Description term="Grants">
          {client.grant_types.map((grant) => GRANT_WORDS[grant].label).join(', ') || 'None'}
        </Description>
        <Description term="Scopes">{client.scopes.map(scopeLabel).join(', ')}</Description>
        <Description term="Redirect URIs">
          {redirect_uris.length === 0 && 'None'}
          {redirect_uris.map((uri) => (
            <div key={uri}>
              <CopyText value={uri} label={`redirect URI ${uri}`} />
            </div>
          ))}
        </Description>
        <Description term="Authentication">{AUTH_WORDS[client.token_endpoint_auth_method].label}</Description>
        {jwks && (
          <Description term="Keys">
            {jwks.keys.map(({ kty, kid }) => (kid ? `${kid} (${kty})` : kty)).join(', ')}
          </Description>
        )}
        {jwks_uri && (
          <Description term="Keys">
            <CopyText value={jwks_uri} label="URL of its keys" />
          </Description>
        )}
        <Description term="PKCE">{client.pkce_exempt ? 'Only for UCP’s scopes' : 'Required'}</Description>
        <Description term="login_hint">
          {client.require_login_hint_match ? 'The account must match it' : 'Only a suggestion'}
        </Description>
      </DescriptionList>
    </Card>
  )
}

interface PartnerCardProps {
  client: AgentClientView
  portalUrl: string
  canEdit: boolean
}

export function PartnerCard({ client, portalUrl, canEdit }: PartnerCardProps): ReactNode {
  const hasOwnSecret = client.source === 'admin' && client.secret_prefix !== null
  const values = {
    Issuer: portalUrl,
    Metadata: `${portalUrl}/.well-known/oauth-authorization-server`,
    ...(client.grant_types.includes(CODE_GRANT) && { 'Authorization URL': `${portalUrl}/oauth/authorize` }),
    'Token URL': `${portalUrl}/oauth/token`,
    Scope: client.scopes.join(' '),
  }
  return (
    <Card
      title="For the partner"
      description="Most OAuth libraries need only the client’s credentials and the issuer."
      actions={canEdit && hasOwnSecret && <ReplaceSecretDialog client={client} />}
    >
      <DescriptionList>
        <Description term="Client id">
          <CopyText value={client.client_id} label="client id" />
        </Description>
        {client.secret_prefix && (
          <Description term="Secret">
            <code>{client.secret_prefix}…</code> <span className="text-muted">Shown once, when it was made.</span>
          </Description>
        )}
        {Object.entries(values).map(([term, value]) => (
          <Description key={term} term={term}>
            <CopyText value={value} label={term} />
          </Description>
        ))}
      </DescriptionList>
    </Card>
  )
}
