import { loadTimelines } from '@/lib/licensing/load-timeline'
import type { Services } from '@/lib/platform/context'
import { WayleaveError } from '@/lib/platform/errors'
import { lookupKey } from '@/lib/platform/fields'
import type { AgentLink, AgentLinkEnding, User } from '@/lib/platform/generated/client'
import { periodEndAt } from '@/lib/pricing/timeline'
import { requireClaims } from './agent-caller'
import { type AgentScope, knownScopes } from './scopes'

export interface LinkStatus {
  sub: string
  status: 'active' | 'inactive' | 'invalid' | 'not_linked'
  /** This and the rest are told only while the link stands. */
  scopes: AgentScope[]
  account: { name: string; email: string } | null
  membership: Membership | null
}

interface Membership {
  is_current: boolean
  /** When the license ends, or else when its running period does. */
  until: string | null
  renews: boolean
}

/** What a client learns of an ended link: whether asking the user again is the usual thing, or something went wrong. */
const AFTER_ENDING: Record<AgentLinkEnding, LinkStatus['status']> = {
  user: 'not_linked',
  client: 'not_linked',
  expired: 'not_linked',
  publisher: 'invalid',
  token_reuse: 'invalid',
  left_team: 'invalid',
  account_reclaimed: 'invalid',
}

/** For a client that has proved who it is. A link that stands counts before a newer one that has ended. */
export async function linkStatusFor(
  services: Services,
  { clientId, subject }: { clientId: string; subject: string },
): Promise<LinkStatus> {
  const link = await services.db.agentLink.findFirst({
    where: { clientId, subject: lookupKey(subject) },
    include: { user: true },
    orderBy: [{ endedAt: { sort: 'desc', nulls: 'first' } }, { id: 'desc' }],
  })
  return statusOf(services, link)
}

/** A token that has not expired still names its link when that has ended, so it gets an answer and not a refusal. */
export async function linkStatusByToken(services: Services, token: string): Promise<LinkStatus> {
  const where = { id: requireClaims(services, token).linkId }
  return statusOf(services, await services.db.agentLink.findUnique({ where, include: { user: true } }))
}

async function statusOf(services: Services, link: (AgentLink & { user: User }) | null): Promise<LinkStatus> {
  if (!link) throw new WayleaveError('not_found', 'There is no such user.')
  const { subject: sub, user, customerId } = link
  const ending = link.ending ?? (link.expiresAt.getTime() <= services.now() ? 'expired' : null)
  if (ending) return { sub, status: AFTER_ENDING[ending], scopes: [], account: null, membership: null }

  const { membership, isOnHold } = await standingOf(services, customerId)
  const account = { name: maskName(user.name), email: maskEmail(user.email) }
  return { sub, status: isOnHold ? 'inactive' : 'active', scopes: knownScopes(link.scopes), account, membership }
}

/** By the clock, as the gate goes. An account is on hold if it has licenses, and each is suspended or unpaid. */
async function standingOf(
  { db, now }: Services,
  customerId: string,
): Promise<{ membership: Membership; isOnHold: boolean }> {
  const nowMs = now()
  const isAhead = (time: Date | null): boolean => time === null || time.getTime() > nowMs
  const started = await db.license.findMany({ where: { customerId, status: { in: ['active', 'suspended'] } } })
  const running = started.filter(({ cancelsAt }) => isAhead(cancelsAt))
  const working = running.filter(({ status, unpaidFrom }) => status === 'active' && isAhead(unpaidFrom))
  const timelines = await loadTimelines(
    db,
    working.map(({ id }) => id),
    nowMs,
  )
  const endsMs = [...timelines.values()].map((timeline) => timeline.endMs ?? periodEndAt(timeline, nowMs))
  const membership = {
    is_current: working.length > 0,
    until: working.length > 0 ? new Date(Math.max(...endsMs)).toISOString() : null,
    renews: working.some(({ cancelsAt, isByMembership }) => cancelsAt === null || isByMembership),
  }
  return { membership, isOnHold: running.length > 0 && working.length === 0 }
}

/** The same length whatever it hides, and nothing of a word that is only one letter. */
function mask(word: string): string {
  const [first = '', second] = word
  return second === undefined ? '***' : `${first}***`
}

export function maskName(name: string): string {
  return name.split(/\s+/).slice(0, 3).map(mask).join(' ')
}

/** The domain too, since a person's own or their employer's would name them. */
export function maskEmail(email: string): string {
  const domain = email.slice(email.lastIndexOf('@') + 1)
  return `${mask(email.slice(0, email.lastIndexOf('@')))}@${mask(domain)}${/\.[^.]+$/.exec(domain)?.[0] ?? ''}`
}
