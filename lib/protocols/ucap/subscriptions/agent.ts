import type { Refusal } from '@/lib/gate/refusal'
import { type AgentContext, contextForAgent } from '@/lib/identity/agents/agent-caller'
import type { AgentScope } from '@/lib/identity/agents/scopes'
import { bearerChallenge } from '../../oauth/challenge'
import { resourceMetadataUrl } from '../../oauth/urls'
import type { Call } from '../calls/call'
import { errorOf } from '../calls/failures'

/** Any one of these will do. The first is the one to ask for. */
export type Needed = readonly [AgentScope, ...AgentScope[]]

export const TO_CANCEL = ['manage', 'dev.ucp.shopping.order:manage'] as const
export const TO_SEE_PRICES = [...TO_CANCEL, 'dev.ucp.shopping.order:read'] as const
export const TO_LIST = ['read', ...TO_SEE_PRICES] as const

export const ONE_SITE_ONLY: Refusal = { code: 'invalid_token', message: "This token is only for one site's content." }

export function isForOneSite({ token, asker }: Call): boolean {
  return Boolean(token?.claims.siteId) || asker.credential?.kind === 'license_token'
}

export function hasScope({ token }: Call, needed: Needed): boolean {
  return needed.some((scope) => token?.claims.scopes.includes(scope))
}

export function lackOfScope([scope]: Needed): Refusal {
  return { code: 'insufficient_scope', message: `This token lacks the scope ${scope}.` }
}

/** The linked agent that calls, if its token allows this. Null for a caller without a token. */
export async function agentOf(call: Call, needed: Needed): Promise<AgentContext | null> {
  const { services, token, asker } = call
  if (isForOneSite(call)) throw errorOf(ONE_SITE_ONLY)
  if (!token) return null
  if (hasScope(call, needed)) return contextForAgent(services, token.secret, asker.request.address)
  const [issuer, fault] = [services.config.portalUrl, lackOfScope(needed)]
  const scope = [...token.claims.scopes, needed[0]].join(' ')
  const challenge = bearerChallenge({ issuer, metadataUrl: resourceMetadataUrl(issuer), fault, scope })
  throw errorOf({ ...fault, headers: ['www-authenticate', challenge] })
}
