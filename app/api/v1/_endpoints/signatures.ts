import { getBinding, listBindings } from '@/lib/licensing/signing-keys/bindings'
import { createBinding, revokeBinding, vouchForBinding } from '@/lib/licensing/signing-keys/changes'
import { proveBinding } from '@/lib/licensing/signing-keys/proof'
import { bindingInput, bindingQuery, bindingView, proofInput } from '@/lib/licensing/signing-keys/schemas'
import { listView } from '@/lib/platform/paging'
import { endpoint } from '../_router/endpoint'

export const signatureEndpoints = [
  endpoint({
    route: 'GET /licenses/{id}/signing-keys',
    summary: "List a license's signing keys and key directories",
    input: bindingQuery,
    answer: listView(bindingView),
    run: (context, { params, input }) => listBindings(context, params.id, input),
  }),
  endpoint({
    route: 'POST /licenses/{id}/signing-keys',
    summary: 'Bind a public key or a key directory to a license',
    input: bindingInput,
    answer: bindingView,
    status: 201,
    run: (context, { params, input }) => createBinding(context, params.id, input),
  }),
  endpoint({
    route: 'GET /signature-bindings/{id}',
    summary: 'Read a binding, with its challenge while it is pending',
    answer: bindingView,
    run: (context, { params }) => getBinding(context, params.id),
  }),
  endpoint({
    route: 'POST /signature-bindings/{id}/prove',
    summary: 'Prove a binding, by signing its challenge',
    input: proofInput,
    answer: bindingView,
    run: (context, { params, input }) => proveBinding(context, params.id, input),
  }),
  endpoint({
    route: 'POST /signature-bindings/{id}/vouch',
    summary: "Put a binding in force on an admin's word",
    answer: bindingView,
    run: (context, { params }) => vouchForBinding(context, params.id),
  }),
  endpoint({
    route: 'DELETE /signature-bindings/{id}',
    summary: 'Revoke a binding',
    answer: bindingView,
    run: (context, { params }) => revokeBinding(context, params.id),
  }),
]
