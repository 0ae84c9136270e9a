import { createKey, revokeKey, rotateKey } from '@/lib/licensing/key-changes'
import { keyInput, keyQuery, keyView, licenseKeyQuery, newKeyView, rotationInput } from '@/lib/licensing/key-schemas'
import { getKey, listKeys, listLicenseKeys } from '@/lib/licensing/keys'
import { listView } from '@/lib/platform/paging'
import { endpoint } from '../_router/endpoint'

export const keyEndpoints = [
  endpoint({
    route: 'GET /keys',
    summary: 'List keys',
    input: keyQuery,
    answer: listView(keyView),
    run: (context, { input }) => listKeys(context, input),
  }),
  endpoint({
    route: 'GET /licenses/{id}/keys',
    summary: "List a license's keys",
    input: licenseKeyQuery,
    answer: listView(keyView),
    run: (context, { params, input }) => listLicenseKeys(context, params.id, input),
  }),
  endpoint({
    route: 'POST /licenses/{id}/keys',
    summary: 'Make a key',
    input: keyInput,
    answer: newKeyView,
    status: 201,
    run: (context, { params, input }) => createKey(context, params.id, input),
  }),
  endpoint({
    route: 'GET /keys/{id}',
    summary: 'Read a key, without its secret',
    answer: keyView,
    run: (context, { params }) => getKey(context, params.id),
  }),
  endpoint({
    route: 'POST /keys/{id}/rotate',
    summary: 'Replace a key, with an overlap',
    input: rotationInput,
    answer: newKeyView,
    status: 201,
    run: (context, { params, input }) => rotateKey(context, params.id, input),
  }),
  endpoint({
    route: 'DELETE /keys/{id}',
    summary: 'Revoke a key',
    answer: keyView,
    run: (context, { params }) => revokeKey(context, params.id),
  }),
]
