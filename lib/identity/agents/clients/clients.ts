import { requireStaff } from '@/lib/platform/caller'
import type { Context, Services } from '@/lib/platform/context'
import type { Transaction } from '@/lib/platform/database'
import { WayleaveError } from '@/lib/platform/errors'
import { lookupKey } from '@/lib/platform/fields'
import type { AgentClient, Prisma } from '@/lib/platform/generated/client'
import { containing, type List, parseQuery, readList } from '@/lib/platform/paging'
import { type AgentClientView, agentClientQuery, toAgentClientView } from './schemas'

export async function requireAgentClient(db: Transaction, id: string): Promise<AgentClient> {
  const client = await db.agentClient.findFirst({ where: { OR: [{ handle: lookupKey(id) }, { id: lookupKey(id) }] } })
  if (!client) throw new WayleaveError('not_found', 'There is no such client.')
  return client
}

export async function getAgentClient(context: Context, id: string): Promise<AgentClientView> {
  requireStaff(context.caller, 'viewer')
  const client = await requireAgentClient(context.db, id)
  return toAgentClientView(client, (await countLinks(context, [client])).get(client.id))
}

export async function listAgentClients(context: Context, input: unknown): Promise<List<AgentClientView>> {
  requireStaff(context.caller, 'viewer')
  const { db } = context
  const { search, source, status, ...paging } = parseQuery(agentClientQuery, input)
  const where: Prisma.AgentClientWhereInput = {
    source,
    ...(status && { blockedAt: status === 'blocked' ? { not: null } : null }),
    ...(search && { OR: [{ name: containing(search) }, { id: containing(search) }] }),
  }
  return readList(paging, {
    table: db.agentClient,
    where,
    async find({ where: { AND }, orderBy, take }) {
      const page = { where: { ...where, handle: AND[1].id }, orderBy: { handle: orderBy.id }, take }
      const clients = await db.agentClient.findMany(page)
      const counts = await countLinks(context, clients)
      return clients.map((client) => toAgentClientView(client, counts.get(client.id)))
    },
  })
}

/** The active links of each client that has ever had one. */
async function countLinks({ pool, now }: Services, clients: AgentClient[]): Promise<Map<string, number>> {
  const { rows } = await pool.query<{ client_id: string; active: number }>(
    `SELECT client_id, count(*) FILTER (WHERE ended_at IS NULL AND expires_at > $2)::int AS active
     FROM agent_links WHERE client_id = ANY($1) GROUP BY client_id`,
    [clients.map(({ id }) => id), new Date(now())],
  )
  return new Map(rows.map(({ client_id, active }) => [client_id, active]))
}
