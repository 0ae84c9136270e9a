import { changeGate } from '@/lib/licensing/gate-change'
import { requireStaff } from '@/lib/platform/caller'
import { change } from '@/lib/platform/change'
import type { Config } from '@/lib/platform/config'
import type { Context } from '@/lib/platform/context'
import type { Transaction } from '@/lib/platform/database'
import { fieldError, WayleaveError } from '@/lib/platform/errors'
import type { AgentClient, Prisma } from '@/lib/platform/generated/client'
import { newId } from '@/lib/platform/ids'
import { parseInput } from '@/lib/platform/input'
import { hashSecret, newSecret, secretPrefix } from '@/lib/platform/secrets'
import { AGENT_SCOPES } from '../scopes'
import { getAgentClient, requireAgentClient } from './clients'
import { endManyLinks } from './mass-unlinking'
import { type ClientMetadata, termsOf, toMetadata, usesSecret } from './metadata'
import {
  type AgentClientWithSecret,
  agentClientInput,
  agentClientPatch,
  type ClientFields,
  toAgentClientView,
} from './schemas'

type SecretColumns = Pick<AgentClient, 'secretHash' | 'secretPrefix'>
type Columns = Pick<AgentClient, 'name' | 'isPkceExempt' | 'requiresHintMatch'> & { metadata: ClientMetadata }

export function secretColumns(secret: string | null): SecretColumns {
  return { secretHash: secret && hashSecret(secret), secretPrefix: secret && secretPrefix(secret) }
}

export async function createAgentClient(context: Context, input: unknown): Promise<AgentClientWithSecret> {
  requireStaff(context.caller, 'admin')
  const fields = parseInput(agentClientInput, input)
  const columns = toColumns(context.config, fields)
  const secret = usesSecret(fields.token_endpoint_auth_method) ? newSecret('wlc') : null
  return change(context, async ({ tx, at, audit }) => {
    const id = newId('agc')
    const client = await tx.agentClient.create({
      data: { id, handle: id, source: 'admin', createdAt: at, ...columns, ...secretColumns(secret) },
    })
    const summary = `Registered the client ${client.name}.`
    await audit({ action: 'agent_client.created', subjectId: id, summary, details: fields })
    return { ...toAgentClientView(client), client_secret: secret }
  })
}

/** Changes the fields that are given. A client that comes to need a secret is given one. */
export async function updateAgentClient(context: Context, id: string, input: unknown): Promise<AgentClientWithSecret> {
  requireStaff(context.caller, 'admin')
  const { end_links, ...patch } = parseInput(agentClientPatch, input)
  // Under the gate's lock, so that edits take turns, and no link opens between the count and the commit.
  const { client, secret } = await changeGate(context, async ({ tx, audit }) => {
    const old = await requireOwnClient(tx, id)
    const from = fieldsOf(old)
    const to = patched(from, patch)
    const columns = toColumns(context.config, to)
    if (!end_links) await refuseIfLinksWouldEnd(tx, linksBeyondScopes({ id: old.id, metadata: columns.metadata }))
    const needsSecret = usesSecret(to.token_endpoint_auth_method)
    const secret = needsSecret && !old.secretHash ? newSecret('wlc') : null
    const data = { ...columns, ...((secret !== null || !needsSecret) && secretColumns(secret)) }
    const summary = `Changed the client ${to.name}.`
    await audit({ action: 'agent_client.updated', subjectId: old.handle, summary, details: { from, to } })
    return { client: await tx.agentClient.update({ where: { id: old.id }, data }), secret }
  })
  await endManyLinks(context, linksBeyondScopes(client))
  return { ...(await getAgentClient(context, id)), client_secret: secret }
}

/** The old secret stops at once. Links stand, and their refresh tokens work with the new one. */
export async function replaceClientSecret(context: Context, id: string): Promise<AgentClientWithSecret> {
  requireStaff(context.caller, 'admin')
  const secret = newSecret('wlc')
  await change(context, async ({ tx, audit }) => {
    const { handle, name } = await requireOwnClient(tx, id)
    const where = { handle, secretHash: { not: null } }
    const { count } = await tx.agentClient.updateMany({ where, data: secretColumns(secret) })
    if (count === 0) throw new WayleaveError('conflict', 'This client does not authenticate with a secret.')
    const summary = `Replaced the secret of the client ${name}.`
    await audit({ action: 'agent_client.secret_replaced', subjectId: handle, summary })
  })
  return { ...(await getAgentClient(context, id)), client_secret: secret }
}

/** Only one that has never been linked: links, and the ledger through them, go on naming their client. */
export async function deleteAgentClient(context: Context, id: string): Promise<void> {
  requireStaff(context.caller, 'admin')
  await changeGate(context, async ({ tx, audit }) => {
    const { handle, name } = await requireAgentClient(tx, id)
    const { count } = await tx.agentClient.deleteMany({ where: { handle, links: { none: {} } } })
    if (count === 0)
      throw new WayleaveError('conflict', 'This client has been linked, so it is kept. Block it instead.')
    await audit({ action: 'agent_client.deleted', subjectId: handle, summary: `Deleted the client ${name}.` })
  })
}

/** A token carries its scopes, so the only way to take one back is to end the link. */
export function linksBeyondScopes({ id, metadata }: { id: string; metadata: unknown }): Prisma.AgentLinkWhereInput {
  const { scopes } = termsOf(metadata)
  return { clientId: id, endedAt: null, scopes: { hasSome: AGENT_SCOPES.filter((scope) => !scopes.includes(scope)) } }
}

async function refuseIfLinksWouldEnd(tx: Transaction, where: Prisma.AgentLinkWhereInput): Promise<void> {
  const count = await tx.agentLink.count({ where })
  if (count === 0) return
  const links = count === 1 ? 'One link holds' : `${count.toLocaleString('en-US')} links hold`
  throw fieldError('end_links', `${links} a scope that this removes, and would end. Confirm that first.`, 'conflict')
}

async function requireOwnClient(tx: Transaction, id: string): Promise<AgentClient> {
  const client = await requireAgentClient(tx, id)
  if (client.source === 'admin') return client
  throw new WayleaveError('conflict', 'This client describes itself, so it can be blocked but not changed.')
}

function fieldsOf({ name, metadata, isPkceExempt, requiresHintMatch }: AgentClient): ClientFields {
  return { name, ...termsOf(metadata), pkce_exempt: isPkceExempt, require_login_hint_match: requiresHintMatch }
}

/** The old keys go when new ones come in either form, or when the client no longer uses any. */
function patched(old: ClientFields, patch: Partial<ClientFields>): ClientFields {
  const method = patch.token_endpoint_auth_method ?? old.token_endpoint_auth_method
  const keepsKeys = method === 'private_key_jwt' && !patch.jwks && !patch.jwks_uri
  const given = Object.fromEntries(Object.entries(patch).filter(([, value]: [string, unknown]) => value !== undefined))
  return { ...old, ...(!keepsKeys && { jwks: null, jwks_uri: null }), ...given }
}

function toColumns(config: Config, fields: ClientFields): Columns {
  if (fields.pkce_exempt && fields.token_endpoint_auth_method === 'none') {
    throw fieldError('pkce_exempt', 'A public client always needs PKCE: nothing else protects its codes.')
  }
  return {
    name: fields.name,
    metadata: toMetadata(config, fields),
    isPkceExempt: fields.pkce_exempt,
    requiresHintMatch: fields.require_login_hint_match,
  }
}
