import { changeGate } from '@/lib/licensing/gate-change'
import type { Context } from '@/lib/platform/context'
import type { Prisma } from '@/lib/platform/generated/client'
import { endLinks } from '../link-ending'

const LINKS_PER_TURN = 200

/**
 * Ends any number of links for the publisher, and lets other changes have the gate's lock in between. The caller has
 * been checked, and has first seen to it that no new link can match.
 */
export async function endManyLinks(context: Context, which: Prisma.AgentLinkWhereInput): Promise<void> {
  const where = { AND: [which, { endedAt: null }] }
  for (;;) {
    const due = await context.db.agentLink.findMany({ where, select: { id: true }, take: LINKS_PER_TURN })
    if (due.length === 0) return
    await changeGate(context, (step) => endLinks(step, { ...where, id: { in: due.map(({ id }) => id) } }, 'publisher'))
  }
}
