import { type Client, type Configuration, errors, type KoaContextWithOIDC } from 'oidc-provider'
import { AGENT_SCOPES, isUcpScope, knownScopes } from '@/lib/identity/agents/scopes'
import type { Services } from '@/lib/platform/context'
import type { AgentClient } from '@/lib/platform/generated/client'

/** False leaves it to the check of `code_challenge` below, which can ask the database. */
export function needsPkceAnyway({ oidc }: KoaContextWithOIDC, client: Client): boolean {
  return client.clientAuthMethod === 'none' || [...oidc.requestParamScopes].some(isUcpScope)
}

/** Our own checks of a request that begins an authorization or a device flow, by parameter. The library's come first. */
export function requestChecks({ db }: Services): Configuration['extraParams'] {
  const rowOf = ({ clientId }: Client): Promise<AgentClient | null> =>
    db.agentClient.findUnique({ where: { id: clientId } })

  return {
    response_mode({ oidc: { params = {} } }, mode) {
      if (mode === undefined || mode === 'query') return
      params.response_mode = undefined
      throw new errors.UnsupportedResponseMode('The only response_mode is query.')
    },
    // Unknown scopes are dropped, and the token's `scope` shows that.
    scope({ oidc: { params = {} } }, scope = '') {
      const known = knownScopes(scope.split(' '))
      if (known.every((name) => name === 'offline_access')) {
        throw new errors.InvalidScope(`Ask for one of these scopes: ${AGENT_SCOPES.join(' ')}`, scope)
      }
      params.scope = known.join(' ')
    },
    async code_challenge({ oidc }, challenge, client) {
      if (oidc.route !== 'authorization' || challenge !== undefined || (await rowOf(client))?.isPkceExempt) return
      throw new errors.InvalidRequest('This client must use PKCE. Send code_challenge, with the method S256.')
    },
    async login_hint(_ctx, hint, client) {
      if (hint?.trim() || !(await rowOf(client))?.requiresHintMatch) return
      throw new errors.InvalidRequest('This client must name the account in login_hint.')
    },
    // Any value passes, since a bad checkout must not spoil the link. Its outcome tells the client.
    checkout({ oidc }, checkout) {
      if (checkout === undefined || oidc.route === 'authorization') return
      throw new errors.InvalidRequest('A device flow cannot carry a checkout.')
    },
  }
}
