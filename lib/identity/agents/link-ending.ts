import { changeGate, type GateChange } from '@/lib/licensing/gate-change'
import { notifyPerson } from '@/lib/licensing/notices'
import { requireStaff } from '@/lib/platform/caller'
import type { Context } from '@/lib/platform/context'
import type { AgentLinkEnding, Prisma } from '@/lib/platform/generated/client'

/** Each finishes "The agent was unlinked". */
export const ENDING_WORDS = {
  user: 'from the dashboard',
  client: 'at its own request',
  publisher: 'by the publisher',
  token_reuse: 'because a code or refresh token was used twice, as happens when one is stolen',
  left_team: 'because its user left the team',
  account_reclaimed: "because the owner of the account's address took the account over",
  expired: 'because it had not been used for 90 days',
} as const satisfies Record<AgentLinkEnding, string>

/** The user did not bring these about, and would otherwise only find that the agent has stopped. */
const TOLD: readonly AgentLinkEnding[] = ['publisher', 'token_reuse']
const EXPIRY_BATCH = 200

/** One step of a change that has checked its caller. The links' tokens stop with them. Gives how many stood. */
export async function endLinks(
  step: GateChange,
  which: Prisma.AgentLinkWhereInput,
  ending: AgentLinkEnding,
): Promise<number> {
  const { tx, at, revision } = step
  const links = await tx.agentLink.findMany({
    where: { AND: [which, { endedAt: null }] },
    include: { client: true, user: true },
  })
  if (links.length === 0) return 0
  const ids = links.map(({ id }) => id)
  await tx.agentLink.updateMany({ where: { id: { in: ids } }, data: { endedAt: at, ending, revision } })
  // So that a gate which has lost Postgres, and still has the link, admits nothing more on these.
  const customerId = { in: links.map((link) => link.customerId) }
  const licenses = await tx.license.findMany({ where: { customerId, status: 'active' }, select: { id: true } })
  for (const { id } of licenses) step.touchLicense(id)

  for (const { id, customerId, clientId, client, user } of links) {
    const summary = `The agent ${client.name} of ${user.email} was unlinked ${ENDING_WORDS[ending]}.`
    const details = { client_id: clientId, ending }
    await step.audit({ action: 'agent.unlinked', subjectId: id, customerId, summary, details })
    if (!TOLD.includes(ending)) continue
    await notifyPerson(step, user.email, {
      subject: 'An agent of yours was unlinked',
      paragraphs: [`${summary} It can no longer act for you.`, `${step.config.portalUrl}/dashboard/agents`],
    })
  }
  return links.length
}

/** For the OAuth server, which has checked the client. */
export async function endLink(context: Context, id: string, ending: AgentLinkEnding): Promise<void> {
  if ((await context.db.agentLink.count({ where: { id, endedAt: null } })) === 0) return
  await changeGate(context, (step) => endLinks(step, { id }, ending))
}

/** They stopped working when they expired. This takes them out of the gates' memory. */
export async function endExpiredLinks(context: Context): Promise<void> {
  requireStaff(context.caller, 'owner')
  const where = { endedAt: null, expiresAt: { lte: new Date(context.now()) } }
  for (;;) {
    const due = await context.db.agentLink.findMany({ where, select: { id: true }, take: EXPIRY_BATCH })
    if (due.length === 0) return
    await changeGate(context, (step) => endLinks(step, { ...where, id: { in: due.map(({ id }) => id) } }, 'expired'))
  }
}
