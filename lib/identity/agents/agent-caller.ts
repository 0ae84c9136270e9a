import type { UserCaller } from '@/lib/platform/caller'
import type { Context, Services } from '@/lib/platform/context'
import { WayleaveError } from '@/lib/platform/errors'
import type { AgentClient, AgentLink } from '@/lib/platform/generated/client'
import { callerOf } from '../identity-change'
import { type AccessClaims, accessTokenKey, openAccessToken } from './access-token'

/** The caller is the link's user, with no staff role and in the link's customer alone. */
export interface AgentContext extends Context {
  caller: UserCaller
  link: AgentLink & { client: AgentClient }
  claims: AccessClaims
}

/** The claims of a token that this install made and that has not expired. Its link may have ended. */
export function requireClaims({ config, now }: Services, token: string): AccessClaims {
  const claims = openAccessToken(accessTokenKey(config.secretKey), token)
  if (!claims) throw new WayleaveError('invalid_token', 'This is not one of our access tokens, or not all of one.')
  if (claims.expiresAtMs <= now()) throw new WayleaveError('invalid_token', 'This access token has expired.')
  return claims
}

/** Checks the token and its link. What its scopes and its audience allow is for the route to check. */
export async function contextForAgent(
  services: Services,
  token: string,
  address: string | null,
): Promise<AgentContext> {
  const claims = requireClaims(services, token)
  const found = await services.db.agentLink.findUnique({
    where: { id: claims.linkId, endedAt: null, client: { blockedAt: null } },
    include: { client: true, user: { include: { memberships: true } } },
  })
  if (!found) throw new WayleaveError('invalid_token', 'This agent has been unlinked.')
  const { user, ...link } = found
  const memberships = user.memberships.filter(({ customerId }) => customerId === link.customerId)
  const member = callerOf({ ...user, staffRole: null, memberships }, address)
  const caller = { ...member, token: { id: link.id, name: link.client.name, prefix: null } }
  return { ...services, caller, link, claims }
}
