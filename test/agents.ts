import { openAgentPurchase } from '@/lib/billing/purchases/opening'
import { accessTokenKey, sealAccessToken } from '@/lib/identity/agents/access-token'
import { contextForAgent } from '@/lib/identity/agents/agent-caller'
import { openLink } from '@/lib/identity/agents/link-opening'
import type { AgentScope } from '@/lib/identity/agents/scopes'
import { putPlan } from '@/lib/licensing/plan-editing'
import { HOUR_MS } from '@/lib/platform/clock'
import { asSystem, type Services } from '@/lib/platform/context'
import { newId } from '@/lib/platform/ids'
import { putSystem } from '@/lib/subscribers/system'

interface Linking {
  customerId: string
  /** Left out, a new owner of the customer. */
  userId?: string
  /** Left out, a new public client. */
  clientId?: string
  scopes?: AgentScope[]
}

export async function addOwner({ db, now }: Services, customerId: string): Promise<string> {
  const [id, createdAt] = [newId('usr'), new Date(now())]
  const memberships = { create: { customerId, role: 'owner' as const, createdAt } }
  await db.user.create({ data: { id, email: `${id}@people.example`, name: 'Sample Reader', createdAt, memberships } })
  return id
}

export async function addAgentClient({ db, now }: Services, name = 'Sample Agent'): Promise<string> {
  const metadata = { redirect_uris: ['http://127.0.0.1/back'], token_endpoint_auth_method: 'none' }
  const data = { id: newId('agc'), name, source: 'admin' as const, metadata, createdAt: new Date(now()) }
  return (await db.agentClient.create({ data })).id
}

/** A link and its access tokens, for tests of what a link does. The OAuth server's own tests go through its flows. */
export async function linkAgent(services: Services, { customerId, scopes = ['read'], ...given }: Linking) {
  const userId = given.userId ?? (await addOwner(services, customerId))
  const clientId = given.clientId ?? (await addAgentClient(services))
  const consent = { clientId, userId, customerId, scopes, method: 'browser' as const, signInId: null }
  const link = await openLink(asSystem(services), consent)
  const newToken = (claims: object = {}) =>
    sealAccessToken(accessTokenKey(services.config.secretKey), {
      linkId: link.id,
      scopes,
      siteId: null,
      expiresAtMs: services.now() + HOUR_MS,
      ...claims,
    })
  const token = newToken()
  return { ...link, token, newToken, auth: { authorization: `Bearer ${token}` } }
}

/** A link, a checkout and an outside membership of one user, by the path segment that comes before each id. */
export async function furnishWithAgents(
  services: Services,
  customerId: string,
  userId: string,
  club = 'https://club.example',
) {
  const system = asSystem(services)
  const link = await linkAgent(services, { customerId, userId, scopes: ['subscribe'] })
  await putPlan(system, 'proposed', { name: 'Proposed', allowed_paths: ['*'], rate_limit: { requests: 1, seconds: 1 } })
  const checkout = await openAgentPurchase(await contextForAgent(services, link.token, null), { plan: 'proposed' })
  // Nothing is sent there: without tokens, a check asks nobody.
  await putSystem(system, {
    name: 'Sample Club',
    protocol: 'oauth',
    client_id: 'sample',
    client_secret: 'sample',
    field: 'tier',
    authorization_url: `${club}/authorize`,
    token_url: `${club}/token`,
    userinfo_url: `${club}/me`,
    rules: [{ values: ['gold'], plan: 'proposed' }],
  })
  const [now, never] = [new Date(services.now()), new Date('2100-01-01')]
  const times = { linkedAt: now, checkedAt: now, answeredAt: now, checkAt: never }
  const subscriber = { id: newId('sbr'), subject: userId, userId, customerId, values: [], ...times }
  await services.db.subscriber.create({ data: subscriber })
  return { 'agent-links': link.id, checkouts: checkout.id, subscribers: subscriber.id }
}
