import { decodeJwt } from 'jose'
import type { ClientMetadata } from 'oidc-provider'
import { CHAINING_GRANT, termsOf } from '@/lib/identity/agents/clients/metadata'
import { openLink, subjectOf } from '@/lib/identity/agents/link-opening'
import { type AgentScope, knownScopes } from '@/lib/identity/agents/scopes'
import { loadLinkingSettings } from '@/lib/identity/agents/settings'
import { becomeReader } from '@/lib/identity/sign-up'
import { requireSignedIn, type UserCaller } from '@/lib/platform/caller'
import { SECOND_MS } from '@/lib/platform/clock'
import type { Context, Services } from '@/lib/platform/context'
import { WayleaveError } from '@/lib/platform/errors'
import type { AgentClient, AgentLink, AgentLinkMethod } from '@/lib/platform/generated/client'
import { hashSecret } from '@/lib/platform/secrets'
import { recordClient } from '../clients/record-client'
import { listResources } from './resources'

/** The parameters of a request, once the library has checked them. */
export interface AskedParameters {
  client_id: string
  scope: string
  resource: string | string[]
  redirect_uri?: string
  login_hint?: string
  id_token_hint?: string
  prompt?: string
  max_age?: string
  checkout?: string
}

export interface AskingClient extends Pick<AgentClient, 'id' | 'name' | 'source' | 'requiresHintMatch'> {
  document: ClientMetadata | undefined
  /** Chaining gives tokens for any site on a link that stands, whatever resource its consent named. */
  canChain: boolean
}

/** What a client asks of a person, by either flow. */
export interface Ask {
  client: AskingClient
  params: AskedParameters
  askedAtMs: number
}

/** A request's context, and the sign-in that its cookie names. */
export interface Visitor extends Context {
  signInId: string | null
}

/** Why this person cannot allow it as things stand. */
export type Obstacle = 'other_account' | 'unverified_address' | 'old_sign_in'

export interface ConsentView {
  client: Pick<AgentClient, 'id' | 'name' | 'source'>
  scopes: AgentScope[]
  /** Their names. Empty for the whole install. */
  sites: string[]
  email: string
  /** The address that the client named, if it named one. */
  hint: string | undefined
  /** Empty for someone who will become a reader. `isLinked` says that allowing takes no new place under the cap. */
  customers: { id: string; name: string; isReader: boolean; isLinked: boolean }[]
  hasLicense: boolean
  obstacle: Obstacle | null
  /** The cap on links, if this person has reached it. */
  reachedCap: number | null
  /** The form sends it back, to show whom it was drawn for. */
  seal: string
}

export interface Decision {
  isAllowed: boolean
  seal: string
  customerId?: string | undefined
}

const OBSTACLE_WORDS: Record<Obstacle, string> = {
  other_account: 'This agent asks for another account.',
  unverified_address: 'Confirm your e-mail address first.',
  old_sign_in: 'This agent asks you to sign in again.',
}

export async function describeAsk(visitor: Visitor, ask: Ask): Promise<ConsentView> {
  const { db, now } = visitor
  const user = requireSignedIn(visitor.caller)
  const [memberships, links, settings, resources, signedInAtMs, licenses] = await Promise.all([
    db.membership.findMany({ where: { userId: user.id }, include: { customer: true }, orderBy: { createdAt: 'asc' } }),
    db.agentLink.findMany({ where: { userId: user.id, endedAt: null, expiresAt: { gt: new Date(now()) } } }),
    loadLinkingSettings(db),
    listResources(visitor),
    signInTime(visitor),
    db.license.count({
      where: { status: 'active', customerId: { in: user.memberships.map((one) => one.customerId) } },
    }),
  ])
  const asked = resources.filter(({ url }) => [ask.params.resource].flat().includes(url))
  const sites = asked.flatMap(({ site }) => site?.name ?? [])
  const { id, name, source } = ask.client
  return {
    client: { id, name, source },
    scopes: knownScopes(ask.params.scope.split(' ')),
    sites: sites.length === asked.length && !ask.client.canChain ? sites : [],
    email: user.email,
    hint: hintedAddress(ask),
    customers: memberships.map(({ customer }) => ({
      id: customer.id,
      name: customer.name,
      isReader: customer.kind === 'reader',
      isLinked: links.some((link) => link.clientId === id && link.customerId === customer.id),
    })),
    hasLicense: licenses > 0,
    obstacle: findObstacle(visitor, user, ask, signedInAtMs),
    reachedCap: links.length >= settings.max_links_per_user ? settings.max_links_per_user : null,
    seal: sealOf(visitor),
  }
}

/** Opens the link that the person has allowed. `authTime` is when they signed in, in seconds. */
export async function allowAsk(
  visitor: Visitor,
  ask: Ask,
  { seal, customerId }: Decision,
  method: AgentLinkMethod,
): Promise<{ link: AgentLink; signInId: string; authTime: number }> {
  const user = requireSignedIn(visitor.caller)
  const { signInId } = visitor
  if (signInId === null || seal !== sealOf(visitor)) {
    throw new WayleaveError('unauthenticated', 'That form was for another sign-in.')
  }
  const signedInAtMs = await signInTime(visitor)
  const obstacle = findObstacle(visitor, user, ask, signedInAtMs)
  if (obstacle) throw new WayleaveError('forbidden', OBSTACLE_WORDS[obstacle])

  const scopes = knownScopes(ask.params.scope.split(' '))
  const parties = { clientId: ask.client.id, userId: user.id, customerId: customerId ?? (await onlyCustomer(visitor)) }
  if (ask.client.document) await recordClient(visitor, ask.client.document)
  const link = await openLink(visitor, { ...parties, scopes, method, signInId })
  return { link, signInId, authTime: Math.floor(signedInAtMs / SECOND_MS) }
}

/** Only what looks like an address is shown or filled in. */
export function hintedAddress({ params }: Ask): string | undefined {
  return /^[^\s@]{1,64}@[^\s@]{1,189}$/.exec(params.login_hint?.trim() ?? '')?.[0]
}

/** Null if the client has since been blocked or removed. */
export async function findAskingClient(
  { db }: Services,
  { client_id: id }: AskedParameters,
  document: ClientMetadata | undefined,
): Promise<AskingClient | null> {
  const row = await db.agentClient.findUnique({ where: { id } })
  if (row?.blockedAt) return null
  if (!document)
    return row && { ...row, document, canChain: termsOf(row.metadata).grant_types.includes(CHAINING_GRANT) }
  const name = document.client_name ?? new URL(id).host
  return { id, name, source: 'document', requiresHintMatch: row?.requiresHintMatch ?? false, document, canChain: false }
}

function sealOf({ signInId }: Visitor): string {
  return hashSecret(`consent ${signInId}`)
}

async function signInTime({ db, signInId }: Visitor): Promise<number> {
  const signIn = await db.signIn.findUnique({ where: { id: signInId ?? '' } })
  if (!signIn) throw new WayleaveError('unauthenticated', 'Sign in first.')
  return signIn.createdAt.getTime()
}

async function onlyCustomer(visitor: Visitor): Promise<string> {
  const [first, second] = requireSignedIn(visitor.caller).memberships
  if (second) throw new WayleaveError('invalid_request', 'Choose whose licenses the agent is to use.')
  return first?.customerId ?? (await becomeReader(visitor)).id
}

function findObstacle(services: Services, user: UserCaller, ask: Ask, signedInAtMs: number): Obstacle | null {
  const { client, params, askedAtMs } = ask
  const subject = subjectOf(services, client.id, user.id)
  // The library has checked the token's signature.
  if (params.id_token_hint && decodeJwt(params.id_token_hint).sub !== subject) return 'other_account'
  const hint = params.login_hint?.trim().toLowerCase()
  if (client.requiresHintMatch && hint !== subject) {
    if (hint !== user.email.toLowerCase()) return 'other_account'
    // Anyone can sign up under an address that is not theirs.
    if (!user.isEmailVerified) return 'unverified_address'
  }
  const maxAgeSeconds = params.prompt?.split(' ').includes('login') ? 0 : Number(params.max_age ?? Infinity)
  return signedInAtMs < askedAtMs - maxAgeSeconds * SECOND_MS ? 'old_sign_in' : null
}
