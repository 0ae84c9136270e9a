import { hash } from 'node:crypto'
import { loadIdentityProviders } from '@/lib/identity/agents/chaining/providers'
import { SCOPE_WORDS } from '@/lib/identity/agents/scopes'
import type { Services } from '@/lib/platform/context'
import { hostOf, REVERSE_DOMAIN, reversed } from '../wire/reverse-domain'
import { AUGUST, type Version } from '../wire/versions'

/**
 * To list a scope makes linking compulsory for what it covers. This one covers a buyer's own orders, which nobody can
 * read unlinked in any case. The others are offered in OAuth's metadata only, so that guests can search and buy.
 */
const GATED_SCOPE = 'dev.ucp.shopping.order:read'

export async function identityLinkingConfig({ db }: Services, version: Version): Promise<object> {
  const scopes = { [GATED_SCOPE]: { description: { plain: SCOPE_WORDS[GATED_SCOPE] } } }
  // April only reserves the name `providers`.
  const listed = version === AUGUST ? await loadIdentityProviders(db) : []
  const providers: Record<string, object[]> = {}
  for (const { issuer, requiredClaims } of listed) {
    const entry = {
      type: 'oauth2',
      auth_url: issuer,
      ...(requiredClaims.length > 0 && { required_claims: requiredClaims }),
    }
    const name = providerNameOf(issuer)
    providers[name] = [...(providers[name] ?? []), entry]
  }
  return { scopes, ...(listed.length > 0 && { providers }) }
}

/** Its host, reversed. An address or a single label cannot be, and gets a name under the reserved `invalid`. */
function providerNameOf(issuer: string): string {
  const name = reversed(hostOf(issuer))
  return REVERSE_DOMAIN[AUGUST].test(name) ? name : `invalid.provider_${hash('sha256', name).slice(0, 8)}`
}
