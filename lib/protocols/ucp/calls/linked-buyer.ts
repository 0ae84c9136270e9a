import { type AgentContext, contextForAgent } from '@/lib/identity/agents/agent-caller'
import { isWayleaveError } from '@/lib/platform/errors'
import type { Call } from '../wire/call'
import { ProtocolFault } from '../wire/faults'
import { challenge } from './challenge'
import { domainsOf, maySpeakFor } from './client-binding'
import type { Sent } from './sent'

type Buyer = Pick<Call, 'agent' | 'lacksScope'>
type Opening = Omit<Call, keyof Buyer>

/**
 * A token that is sent must hold. One that only lacks the operation's scope calls as a guest: a platform sends its
 * token with every call, and what a guest may do must not be closed to it for that.
 */
export async function findBuyer(opening: Opening, { request, operation }: Sent): Promise<Buyer> {
  const authorization = request.headers.get('authorization') ?? ''
  // Another scheme is not ours: a platform's credentials for some gateway in front, say.
  if (!/^Bearer(?: |$)/i.test(authorization)) return { agent: null, lacksScope: false }
  const agent = await openToken(opening, authorization.slice('Bearer'.length).trim())

  const { profileUrl, isProven } = opening.platform
  if (!isProven && !maySpeakFor(agent.link.client, profileUrl)) {
    const domains = domainsOf(agent.link.client).join(' or ')
    const message = `This token's client lives on ${domains}. Name a profile there, or sign the request with a key of this one.`
    throw new ProtocolFault('profile_not_trusted', message)
  }
  const hasScope = operation.scopes.some((scope) => agent.claims.scopes.includes(scope))
  return { agent: hasScope ? agent : null, lacksScope: !hasScope }
}

async function openToken(opening: Opening, token: string): Promise<AgentContext> {
  const { context } = opening
  const address = context.caller.kind === 'system' ? null : context.caller.address
  const agent = await contextForAgent(context, token, address).catch((error: unknown) => {
    const isOfToken = isWayleaveError(error) && error.code === 'invalid_token'
    throw isOfToken ? challenge(opening, 'invalid_token', error.message) : error
  })
  if (agent.claims.siteId === null) return agent
  throw challenge(opening, 'invalid_token', "This token is only for one site's content.")
}
