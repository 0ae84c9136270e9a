import { checkIdentityProvider, providerCheckView } from '@/lib/identity/agents/chaining/provider-keys'
import {
  addIdentityProvider,
  getIdentityProvider,
  identityProviderInput,
  identityProviderPatch,
  identityProviderView,
  listIdentityProviders,
  removeIdentityProvider,
  updateIdentityProvider,
} from '@/lib/identity/agents/chaining/providers'
import {
  blockAgentClient,
  blockClientDocument,
  blockedDocumentInput,
  unblockAgentClient,
} from '@/lib/identity/agents/clients/blocking'
import {
  createAgentClient,
  deleteAgentClient,
  replaceClientSecret,
  updateAgentClient,
} from '@/lib/identity/agents/clients/changes'
import { getAgentClient, listAgentClients } from '@/lib/identity/agents/clients/clients'
import {
  agentClientInput,
  agentClientPatch,
  agentClientQuery,
  agentClientView,
  agentClientWithSecret,
} from '@/lib/identity/agents/clients/schemas'
import { listQuery, listView } from '@/lib/platform/paging'
import { endpoint } from '../_router/endpoint'

export const agentClientEndpoints = [
  endpoint({
    route: 'GET /agent-clients',
    summary: 'List the OAuth clients that may ask to act for people',
    input: agentClientQuery,
    answer: listView(agentClientView),
    run: (context, { input }) => listAgentClients(context, input),
  }),
  endpoint({
    route: 'POST /agent-clients',
    summary: 'Register an OAuth client',
    input: agentClientInput,
    answer: agentClientWithSecret,
    status: 201,
    run: (context, { input }) => createAgentClient(context, input),
  }),
  endpoint({
    route: 'GET /agent-clients/{id}',
    summary: 'Read an OAuth client, without its secret',
    answer: agentClientView,
    run: (context, { params }) => getAgentClient(context, params.id),
  }),
  endpoint({
    route: 'PATCH /agent-clients/{id}',
    summary: 'Change an OAuth client that an admin registered',
    input: agentClientPatch,
    answer: agentClientWithSecret,
    run: (context, { params, input }) => updateAgentClient(context, params.id, input),
  }),
  endpoint({
    route: 'DELETE /agent-clients/{id}',
    summary: 'Delete an OAuth client that has never been linked',
    run: (context, { params }) => deleteAgentClient(context, params.id),
  }),
  endpoint({
    route: 'POST /agent-clients/{id}/secret',
    summary: "Replace an OAuth client's secret",
    answer: agentClientWithSecret,
    run: (context, { params }) => replaceClientSecret(context, params.id),
  }),
  endpoint({
    route: 'POST /agent-clients/{id}/block',
    summary: 'Block an OAuth client, and end all its links',
    answer: agentClientView,
    run: (context, { params }) => blockAgentClient(context, params.id),
  }),
  endpoint({
    route: 'POST /agent-clients/{id}/unblock',
    summary: 'Let a blocked OAuth client be linked again',
    answer: agentClientView,
    run: (context, { params }) => unblockAgentClient(context, params.id),
  }),
  endpoint({
    route: 'POST /blocked-client-documents',
    summary: 'Block an OAuth client by the URL of its metadata document',
    input: blockedDocumentInput,
    answer: agentClientView,
    run: (context, { input }) => blockClientDocument(context, input),
  }),
  endpoint({
    route: 'GET /identity-providers',
    summary: 'List the providers that identities may be chained from',
    input: listQuery,
    answer: listView(identityProviderView),
    run: (context, { input }) => listIdentityProviders(context, input),
  }),
  endpoint({
    route: 'POST /identity-providers',
    summary: 'Accept chained identities from a provider',
    input: identityProviderInput,
    answer: identityProviderView,
    status: 201,
    run: (context, { input }) => addIdentityProvider(context, input),
  }),
  endpoint({
    route: 'GET /identity-providers/{id}',
    summary: 'Read an identity provider',
    answer: identityProviderView,
    run: (context, { params }) => getIdentityProvider(context, params.id),
  }),
  endpoint({
    route: 'PATCH /identity-providers/{id}',
    summary: 'Change an identity provider',
    input: identityProviderPatch,
    answer: identityProviderView,
    run: (context, { params, input }) => updateIdentityProvider(context, params.id, input),
  }),
  endpoint({
    route: 'DELETE /identity-providers/{id}',
    summary: 'Remove an identity provider, and end the links that rest on it',
    run: (context, { params }) => removeIdentityProvider(context, params.id),
  }),
  endpoint({
    route: 'POST /identity-providers/{id}/check',
    summary: "Fetch an identity provider's metadata and keys",
    answer: providerCheckView,
    run: (context, { params }) => checkIdentityProvider(context, params.id),
  }),
]
