import { createClient, revokeClient } from '@/lib/licensing/clients/changes'
import { getClient, listClients } from '@/lib/licensing/clients/clients'
import { clientInput, clientQuery, clientView, newClientView } from '@/lib/licensing/clients/schemas'
import { listView } from '@/lib/platform/paging'
import { endpoint } from '../_router/endpoint'

export const olpEndpoints = [
  endpoint({
    route: 'GET /licenses/{id}/clients',
    summary: "List a license's clients",
    input: clientQuery,
    answer: listView(clientView),
    run: (context, { params, input }) => listClients(context, params.id, input),
  }),
  endpoint({
    route: 'POST /licenses/{id}/clients',
    summary: 'Make a client, with which a crawler gets license tokens',
    input: clientInput,
    answer: newClientView,
    status: 201,
    run: (context, { params, input }) => createClient(context, params.id, input),
  }),
  endpoint({
    route: 'GET /clients/{id}',
    summary: 'Read a client, without its secret',
    answer: clientView,
    run: (context, { params }) => getClient(context, params.id),
  }),
  endpoint({
    route: 'DELETE /clients/{id}',
    summary: 'Revoke a client, and its tokens',
    answer: clientView,
    run: (context, { params }) => revokeClient(context, params.id),
  }),
]
