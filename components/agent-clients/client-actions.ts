'use server'

import { readAll, readChecked, readLines, readOptional, readText } from '@/components/forms/read'
import type { FormResult, Success } from '@/components/forms/result'
import { runAction } from '@/components/forms/run-action'
import { blockAgentClient, blockClientDocument, unblockAgentClient } from '@/lib/identity/agents/clients/blocking'
import {
  createAgentClient,
  deleteAgentClient,
  replaceClientSecret,
  updateAgentClient,
} from '@/lib/identity/agents/clients/changes'
import type { AgentClientWithSecret } from '@/lib/identity/agents/clients/schemas'
import { requestContext } from '@/lib/identity/request-context'
import { readKeySet } from './read-key-set'

const CLIENTS_PATH = '/admin/agents/clients'

export async function createClientAction(data: FormData): Promise<FormResult> {
  return runAction(async () => saved(await createAgentClient(await requestContext(), readClient(data))))
}

export async function updateClientAction(id: string, data: FormData): Promise<FormResult> {
  return runAction(async () => {
    const fields = { ...readClient(data), end_links: readChecked(data, 'end_links') }
    return saved(await updateAgentClient(await requestContext(), id, fields))
  })
}

export async function replaceSecretAction(id: string): Promise<FormResult> {
  return runAction(async () => secretOf(await replaceClientSecret(await requestContext(), id)))
}

export async function blockClientAction(id: string): Promise<FormResult> {
  return runAction(async () => `Blocked ${(await blockAgentClient(await requestContext(), id)).name}.`)
}

export async function blockDocumentAction(data: FormData): Promise<FormResult> {
  return runAction(async () => {
    const { name } = await blockClientDocument(await requestContext(), { client_id: readText(data, 'client_id') })
    return `Blocked ${name}.`
  })
}

export async function unblockClientAction(id: string): Promise<FormResult> {
  return runAction(async () => `Unblocked ${(await unblockAgentClient(await requestContext(), id)).name}.`)
}

export async function deleteClientAction(id: string): Promise<FormResult> {
  return runAction(async () => {
    await deleteAgentClient(await requestContext(), id)
    return { message: 'Deleted the client.', goTo: CLIENTS_PATH }
  })
}

function saved(client: AgentClientWithSecret): Success {
  return { message: `Saved ${client.name}.`, goTo: `${CLIENTS_PATH}/${client.id}`, ...secretOf(client) }
}

function secretOf({ client_id, client_secret }: AgentClientWithSecret): Success {
  if (client_secret === null) return {}
  const note = `Only a hash of it is stored. It goes with the client id ${client_id}.`
  return { secret: { label: 'Client secret', value: client_secret, note } }
}

/** The fields that the chosen authentication hides are left out. */
function readClient(data: FormData): object {
  const method = readText(data, 'token_endpoint_auth_method')
  const hasKeys = method === 'private_key_jwt'
  return {
    name: readText(data, 'name'),
    redirect_uris: readLines(data, 'redirect_uris'),
    token_endpoint_auth_method: method,
    jwks: hasKeys ? readKeySet(data) : null,
    jwks_uri: (hasKeys && readOptional(data, 'jwks_uri')) || null,
    grant_types: readAll(data, 'grant_types'),
    scopes: readAll(data, 'scopes'),
    pkce_exempt: readChecked(data, 'pkce_exempt'),
    require_login_hint_match: readChecked(data, 'require_login_hint_match'),
  }
}
