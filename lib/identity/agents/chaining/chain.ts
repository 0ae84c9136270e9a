import type { Context } from '@/lib/platform/context'
import type { Transaction } from '@/lib/platform/database'
import { isWayleaveError } from '@/lib/platform/errors'
import type { AgentLink } from '@/lib/platform/generated/client'
import { callerOf } from '../../identity-change'
import { CHAINING_GRANT, termsOf } from '../clients/metadata'
import { openLink } from '../link-opening'
import { type AgentScope, knownScopes } from '../scopes'
import { spendAssertion } from './assertion'
import { type ChainedUser, findOrAddUser } from './chained-user'
import { ChainingRefusal, needsPerson } from './refusal'

export interface ChainingRequest {
  /** It has been authenticated. */
  clientId: string
  assertion: string
  /** With none, `read`. */
  scopes: readonly string[]
}

export interface Chained {
  link: AgentLink
  /** For this token. The link may hold more. */
  scopes: AgentScope[]
}

/** Links a client to the user whom a listed provider vouches for, or throws a `ChainingRefusal`. */
export async function chainIdentity(context: Context, request: ChainingRequest): Promise<Chained> {
  const { clientId } = request
  const allowed = await scopesOfChainingClient(context.db, clientId)
  const identity = await spendAssertion(context, clientId, request.assertion)
  const asked = knownScopes(request.scopes.length > 0 ? request.scopes : ['read'])
  const grantable = allowed.filter((scope) => identity.provider.scopes.includes(scope))
  const wanted = narrow(asked, grantable)

  const user = await findOrAddUser(context, clientId, identity)
  const standing = await standingLink(context, clientId, user.id)
  // What the user agreed to in person is not widened on a provider's word.
  const scopes = standing && standing.method !== 'chained' ? narrow(wanted, standing.scopes) : wanted
  if ((standing?.method ?? 'chained') === 'chained') {
    if (user.staffRole) throw needsPerson("The publisher's staff link their agents in person.")
    if (user.twoStepSince) throw needsPerson('A user with two-step sign-in links agents in person.')
  }
  const customerId = standing?.customerId ?? onlyCustomerOf(user)
  const consent = { clientId, userId: user.id, customerId, scopes, method: 'chained' as const, signInId: null }
  const caller = callerOf(
    { ...user, staffRole: null },
    context.caller.kind === 'system' ? null : context.caller.address,
  )

  /** Run again under the gate's lock, which an unlinking takes too. */
  async function check(db: Transaction): Promise<void> {
    const { id, issuer } = identity.provider
    const isListed = (await db.identityProvider.count({ where: { id, removedAt: null } })) > 0
    const isKnown = (await db.oidcAccount.count({ where: { issuer, userId: user.id } })) > 0
    if (!isListed || !isKnown) throw needsPerson('The provider no longer vouches for this account.')
    const stands = standing && (await db.agentLink.count({ where: { id: standing.id, endedAt: null } })) > 0
    if (!stands) await refuseIfUnlinked(db, clientId, user.id)
  }
  try {
    if (!standing) await refuseIfUnlinked(context.db, clientId, user.id)
    return { link: await openLink({ ...context, caller }, consent, ({ tx }) => check(tx)), scopes }
  } catch (error) {
    if (!isWayleaveError(error) || error.code === 'rate_limited') throw error
    throw needsPerson(error.message)
  }
}

/** Only a confidential client that an admin registered: any other could come back under a new id once unlinked. */
async function scopesOfChainingClient(db: Transaction, id: string): Promise<AgentScope[]> {
  const client = await db.agentClient.findUnique({ where: { id, source: 'admin', blockedAt: null } })
  const terms = client && termsOf(client.metadata)
  if (terms?.grant_types.includes(CHAINING_GRANT) && terms.token_endpoint_auth_method !== 'none') return terms.scopes
  throw new ChainingRefusal('The publisher has not allowed this client to chain identities.', 'unauthorized_client')
}

function narrow(asked: AgentScope[], grantable: readonly string[]): AgentScope[] {
  const scopes = asked.filter((scope) => grantable.includes(scope))
  if (scopes.length > 0) return scopes
  const offer = grantable.length > 0 ? ` These can: ${grantable.join(' ')}.` : ''
  throw new ChainingRefusal(`None of the scopes asked for can be granted by chaining.${offer}`, 'invalid_scope')
}

async function standingLink({ db, now }: Context, clientId: string, userId: string): Promise<AgentLink | undefined> {
  const where = { clientId, userId, endedAt: null, expiresAt: { gt: new Date(now()) } }
  const [link, other] = await db.agentLink.findMany({ where, take: 2 })
  if (other) throw needsPerson('The user has linked this client to several accounts, and must choose one.')
  return link
}

function onlyCustomerOf({ memberships: [first, second] }: ChainedUser): string {
  if (!first) throw needsPerson('The user has not finished signing up.')
  if (second) throw needsPerson('The user belongs to several accounts, and must choose one.')
  return first.customerId
}

/** An unlinking by the user or the publisher stands until the user next consents in person. */
async function refuseIfUnlinked(db: Transaction, clientId: string, userId: string): Promise<void> {
  const unlinked = await db.agentLink.findFirst({
    where: { clientId, userId, ending: { in: ['user', 'publisher'] } },
    orderBy: { revision: 'desc' },
  })
  if (!unlinked?.endedAt) return
  const since = { id: { gt: unlinked.id }, createdAt: { gte: unlinked.endedAt } }
  if ((await db.agentLink.count({ where: { clientId, userId, method: { not: 'chained' }, ...since } })) > 0) return
  throw needsPerson(`The ${unlinked.ending} has unlinked this client, so it needs a new consent.`)
}
