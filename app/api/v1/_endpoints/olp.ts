import { createClient, revokeClient } from '@/lib/licensing/clients/changes'
import { getClient, listClients } from '@/lib/licensing/clients/clients'
import { clientInput, clientQuery, clientView, newClientView } from '@/lib/licensing/clients/schemas'
import { listView } from '@/lib/platform/paging'
import { contentKeysView, getContentKeys, rotateContentKeys } from '@/lib/protocols/olp/content-key-rotation'
import {
  listTokenKeys,
  markTokenKeyCompromised,
  rotateTokenKey,
  tokenKeyQuery,
  tokenKeyView,
} from '@/lib/protocols/olp/token-keys/keys'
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
  endpoint({
    route: 'GET /token-keys',
    summary: 'List the keys that sign license tokens',
    input: tokenKeyQuery,
    answer: listView(tokenKeyView),
    run: (context, { input }) => listTokenKeys(context, input),
  }),
  endpoint({
    route: 'POST /token-keys',
    summary: 'Rotate: retire the current token key, and make the next',
    answer: tokenKeyView,
    status: 201,
    run: (context) => rotateTokenKey(context),
  }),
  endpoint({
    route: 'POST /token-keys/{id}/compromise',
    summary: 'Mark a token key as compromised, and refuse its tokens',
    answer: tokenKeyView,
    run: (context, { params }) => markTokenKeyCompromised(context, params.id),
  }),
  endpoint({
    route: 'GET /sites/{slug}/content-keys',
    summary: "The version of the keys of a site's encrypted paths",
    answer: contentKeysView,
    run: (context, { params }) => getContentKeys(context, params.slug),
  }),
  endpoint({
    route: 'POST /sites/{slug}/content-keys',
    summary: "Rotate the keys of a site's encrypted paths",
    answer: contentKeysView,
    status: 201,
    run: (context, { params }) => rotateContentKeys(context, params.slug),
  }),
]
