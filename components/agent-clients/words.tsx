import type { ReactNode } from 'react'
import type { Choice } from '@/components/forms/choices'
import { Badge } from '@/components/ui/badge'
import {
  type AuthMethod,
  CHAINING_GRANT,
  CODE_GRANT,
  DEVICE_GRANT,
  type GrantType,
  REFRESH_GRANT,
} from '@/lib/identity/agents/clients/metadata'
import type { AgentClientView } from '@/lib/identity/agents/clients/schemas'
import { type AgentScope, isUcpScope, SCOPE_WORDS } from '@/lib/identity/agents/scopes'

type Words = Omit<Choice, 'value'>

export const SOURCE_LABELS = { admin: 'An admin', dynamic: 'Itself', document: 'Metadata document' }

export const AUTH_WORDS: Record<AuthMethod, Words> = {
  client_secret_basic: { label: 'Secret in a header', hint: 'client_secret_basic' },
  client_secret_post: { label: 'Secret in the body', hint: 'client_secret_post' },
  private_key_jwt: { label: 'Private key', hint: 'private_key_jwt. No secret is shared.' },
  none: { label: 'Public', hint: 'For a program on people’s devices, which can keep no secret.' },
}

export const GRANT_WORDS: Record<GrantType, Words> = {
  [CODE_GRANT]: { label: 'Authorization code', hint: 'The user consents in a browser, and is sent back.' },
  [REFRESH_GRANT]: { label: 'Refresh token', hint: 'It stays linked without asking again.' },
  [DEVICE_GRANT]: { label: 'Device flow', hint: 'It has no browser, and shows the user a code.' },
  [CHAINING_GRANT]: {
    label: 'Identity chaining',
    hint: 'A listed identity provider vouches for the user, who sees no consent page.',
  },
}

export function choicesOf(words: Record<string, Words>): Choice[] {
  return Object.entries(words).map(([value, choice]) => ({ value, ...choice }))
}

export function scopeLabel(scope: AgentScope): string {
  return isUcpScope(scope) ? `UCP ${scope.replace('dev.ucp.shopping.', '')}` : scope
}

export function scopeChoices(scopes: readonly AgentScope[]): Choice[] {
  return scopes.map((scope) => ({ value: scope, label: scopeLabel(scope), hint: `“${SCOPE_WORDS[scope]}.”` }))
}

export function ClientBadges({ client: { status, source } }: { client: AgentClientView }): ReactNode {
  return (
    <span className="inline-flex flex-wrap gap-1.5">
      {status === 'blocked' ? <Badge tone="danger">Blocked</Badge> : <Badge tone="success">Active</Badge>}
      {source !== 'admin' && <Badge tone="warning">Unverified</Badge>}
    </span>
  )
}
