import { z } from 'zod'
import { changeGate, type GateChange } from '@/lib/licensing/gate-change'
import { requireStaff } from '@/lib/platform/caller'
import { change } from '@/lib/platform/change'
import type { Context } from '@/lib/platform/context'
import type { AgentClient } from '@/lib/platform/generated/client'
import { newId } from '@/lib/platform/ids'
import { parseInput } from '@/lib/platform/input'
import { getAgentClient, requireAgentClient } from './clients'
import { documentUrlField } from './documents'
import { endManyLinks } from './mass-unlinking'
import type { AgentClientView } from './schemas'
import { plainName } from './self-description'

export const blockedDocumentInput = z.strictObject({ client_id: documentUrlField })

/** From the first commit its tokens are refused, and it gets no more. The call returns when the last of its links has ended. */
export async function blockAgentClient(context: Context, id: string): Promise<AgentClientView> {
  requireStaff(context.caller, 'admin')
  return block(context, ({ tx }) => requireAgentClient(tx, id))
}

/** By its URL, since a client with a metadata document has no row until someone consents to it. */
export async function blockClientDocument(context: Context, input: unknown): Promise<AgentClientView> {
  requireStaff(context.caller, 'admin')
  const { client_id: id } = parseInput(blockedDocumentInput, input)
  const name = plainName(new URL(id).host)
  return block(context, async ({ tx, at }) => {
    const data = { id, handle: newId('agc'), name, source: 'document' as const, createdAt: at }
    const metadata = { token_endpoint_auth_method: 'none', grant_types: [] }
    await tx.agentClient.createMany({ data: { ...data, metadata }, skipDuplicates: true })
    return tx.agentClient.findUniqueOrThrow({ where: { id } })
  })
}

/** It can be linked again. The links that the block ended stay ended. */
export async function unblockAgentClient(context: Context, id: string): Promise<AgentClientView> {
  requireStaff(context.caller, 'admin')
  const { id: clientId, handle, name } = await requireAgentClient(context.db, id)
  await endLinksOfBlocked(context, clientId)
  await change(context, async ({ tx, audit }) => {
    const where = { handle, blockedAt: { not: null } }
    if ((await tx.agentClient.updateMany({ where, data: { blockedAt: null } })).count === 0) return
    await audit({ action: 'agent_client.unblocked', subjectId: handle, summary: `Unblocked the client ${name}.` })
  })
  return getAgentClient(context, handle)
}

/** Of one client, or of all. */
export function endLinksOfBlocked(context: Context, clientId?: string): Promise<void> {
  return endManyLinks(context, { clientId, client: { blockedAt: { not: null } } })
}

async function block(context: Context, find: (step: GateChange) => Promise<AgentClient>): Promise<AgentClientView> {
  const { id, handle } = await changeGate(context, async (step) => {
    const client = await find(step)
    if (client.blockedAt) return client
    const summary = `Blocked the client ${client.name}.`
    const details = { client_id: client.id }
    await step.audit({ action: 'agent_client.blocked', subjectId: client.handle, summary, details })
    // The gates reread these, and find their client blocked. Ending each, with its notice, takes far longer.
    await step.tx.agentLink.updateMany({
      where: { clientId: client.id, endedAt: null },
      data: { revision: step.revision },
    })
    return step.tx.agentClient.update({ where: { id: client.id }, data: { blockedAt: step.at } })
  })
  await endLinksOfBlocked(context, id)
  return getAgentClient(context, handle)
}
