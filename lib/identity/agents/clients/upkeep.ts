import { requireStaff } from '@/lib/platform/caller'
import { DAY_MS } from '@/lib/platform/clock'
import type { Context } from '@/lib/platform/context'
import { endLinksOfBlocked } from './blocking'
import { linksBeyondScopes } from './changes'
import { endManyLinks } from './mass-unlinking'
import { NEVER_LINKED } from './registration'

const UNLINKED_LIFE_MS = 7 * DAY_MS

/** Finishes any unlinking that a stopped process left half done, and deletes outsiders that nobody ever linked. */
export async function tendAgentClients(context: Context): Promise<void> {
  requireStaff(context.caller, 'owner')
  const { db, now } = context
  await endLinksOfBlocked(context)
  const linked = await db.agentClient.findMany({ where: { source: 'admin', links: { some: { endedAt: null } } } })
  for (const client of linked) {
    // Unless it has been edited since it was read.
    const unchanged = { metadata: { equals: client.metadata ?? {} } }
    await endManyLinks(context, { ...linksBeyondScopes(client), client: unchanged })
  }
  await db.agentClient.deleteMany({
    where: { ...NEVER_LINKED, source: { not: 'admin' }, createdAt: { lte: new Date(now() - UNLINKED_LIFE_MS) } },
  })
}
