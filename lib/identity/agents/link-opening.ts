import { createHmac } from 'node:crypto'
import { refuseIfErased } from '@/lib/licensing/customers'
import { changeGate, type GateChange } from '@/lib/licensing/gate-change'
import { notifyPerson } from '@/lib/licensing/notices'
import { DAY_MS } from '@/lib/platform/clock'
import type { Context, Services } from '@/lib/platform/context'
import { WayleaveError } from '@/lib/platform/errors'
import { lookupKey } from '@/lib/platform/fields'
import type { AgentLink, AgentLinkMethod } from '@/lib/platform/generated/client'
import { newId } from '@/lib/platform/ids'
import { deriveKey } from '@/lib/platform/secrets'
import { countAttempt } from '@/lib/platform/throttle'
import { endLinks } from './link-ending'
import { type AgentScope, knownScopes, SCOPE_WORDS } from './scopes'
import { loadLinkingSettings } from './settings'

/** A link that gets no new token for this long ends. */
export const LINK_IDLE_MS = 90 * DAY_MS

export interface Consent {
  clientId: string
  userId: string
  customerId: string
  scopes: readonly AgentScope[]
  method: AgentLinkMethod
  /** The sign-in in which the user agreed. Null for a chained identity, where its provider vouches for that. */
  signInId: string | null
}

/**
 * Records a consent that its caller has obtained. A client has one link for a user and a customer, however many
 * devices it runs on: a further consent adds its scopes to that link. `check` runs under the gate's lock, and may refuse.
 */
export async function openLink(
  context: Context,
  consent: Consent,
  check?: (step: GateChange) => Promise<void>,
): Promise<AgentLink> {
  const { clientId, userId, customerId } = consent
  const where = { clientId, userId, customerId: lookupKey(customerId), endedAt: null }
  const standing = await context.db.agentLink.findFirst({ where })
  // A chained client comes back for every token, and must not queue at the gate's lock each time.
  const isKnown = standing && consent.scopes.every((scope) => standing.scopes.includes(scope))
  if (isKnown && consent.signInId === null && (await renewLink(context, standing.id))) return standing

  await countAttempt(context, ['link_by_user', userId])
  return changeGate(context, async (step) => {
    const { tx, at } = step
    await check?.(step)
    const { client, user, customer } = await requireParties(step, consent)
    await endLinks(step, { userId, expiresAt: { lte: at } }, 'expired')
    const old = await tx.agentLink.findFirst({ where })
    const scopes = knownScopes([...(old?.scopes ?? []), ...consent.scopes])
    const expiresAt = new Date(at.getTime() + LINK_IDLE_MS)
    // Once its user has agreed in person, a link no longer rests on an identity provider's word.
    const isInPerson = old?.method === 'chained' && consent.signInId !== null
    const link = old
      ? await tx.agentLink.update({
          where: { id: old.id },
          data: { scopes, expiresAt, ...(isInPerson && { method: consent.method }) },
        })
      : await insertLink(context, step, { ...consent, scopes }, expiresAt)
    if (old?.scopes.length === scopes.length) return link

    const summary = `Let the agent ${client.name} act for ${user.email}: ${scopes.join(', ')}.`
    const details = { client_id: clientId, scopes, method: consent.method }
    await step.audit({
      action: old ? 'agent.widened' : 'agent.linked',
      subjectId: link.id,
      customerId,
      summary,
      details,
    })
    await notifyPerson(step, user.email, {
      subject: old ? 'An agent of yours may now do more' : 'An agent was linked to your account',
      paragraphs: [
        `${client.name} can now act for you, on the account of ${customer.name}. It may:`,
        scopes.map((scope) => `- ${SCOPE_WORDS[scope]}.`).join('\n'),
        `If you did not mean this, unlink it here:\n${step.config.portalUrl}/dashboard/agents`,
      ],
    })
    return link
  })
}

/** Call it for each new token. False if the link no longer stands. */
export async function renewLink({ db, now }: Services, linkId: string): Promise<boolean> {
  const { count } = await db.agentLink.updateMany({
    where: { id: linkId, endedAt: null, expiresAt: { gt: new Date(now()) } },
    data: { expiresAt: new Date(now() + LINK_IDLE_MS) },
  })
  return count > 0
}

/** The same for a user and a client every time, and of no use to any other client. */
export function subjectOf({ config }: Services, clientId: string, userId: string): string {
  const mac = createHmac('sha256', deriveKey(config.secretKey, 'pseudonyms')).update(`${userId} ${clientId}`)
  return `sub_${mac.digest('hex').slice(0, 32)}`
}

interface Parties {
  client: { name: string }
  user: { email: string }
  customer: { name: string }
}

/** Whatever ends links takes the gate's lock too, so what holds here still holds at the commit. */
async function requireParties(
  { tx }: GateChange,
  { clientId, userId, customerId, signInId }: Consent,
): Promise<Parties> {
  if (signInId !== null && (await tx.signIn.count({ where: { id: signInId, userId } })) === 0) {
    throw new WayleaveError('unauthenticated', 'Sign in first.')
  }
  const client = await tx.agentClient.findUnique({ where: { id: clientId } })
  if (!client || client.blockedAt) throw new WayleaveError('forbidden', 'The publisher does not accept this agent.')
  const membership = await tx.membership.findFirst({
    where: { userId, customerId: lookupKey(customerId) },
    include: { user: true, customer: true },
  })
  if (!membership) throw new WayleaveError('not_found', 'There is no such customer.')
  await refuseIfErased(tx, customerId)
  return { client, user: membership.user, customer: membership.customer }
}

async function insertLink(services: Services, step: GateChange, consent: Consent, expiresAt: Date): Promise<AgentLink> {
  const { tx, at, revision } = step
  const { clientId, userId, customerId, scopes, method } = consent
  const { max_links_per_user: most } = await loadLinkingSettings(tx)
  if ((await tx.agentLink.count({ where: { userId, endedAt: null } })) >= most) {
    const agents = most === 1 ? 'one agent' : `${most} agents`
    throw new WayleaveError('conflict', `An account can have ${agents} linked. Unlink one first.`)
  }
  const subject = subjectOf(services, clientId, userId)
  const parties = { clientId, userId, customerId, subject }
  return tx.agentLink.create({
    data: { id: newId('agl'), ...parties, scopes: [...scopes], method, createdAt: at, expiresAt, revision },
  })
}
