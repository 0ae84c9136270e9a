import { getDelivery, getManifest, listDeliveries, listFiles } from '@/lib/bulk/deliveries'
import { manifestView } from '@/lib/bulk/format'
import { acceptCost, deleteDelivery, orderDelivery } from '@/lib/bulk/orders'
import {
  acceptInput,
  deliveryQuery,
  deliveryView,
  fileQuery,
  fileView,
  fullDeliveryView,
  orderInput,
} from '@/lib/bulk/schemas'
import { listView } from '@/lib/platform/paging'
import { endpoint } from '../_router/endpoint'

export const bulkEndpoints = [
  endpoint({
    route: 'POST /bulk-deliveries',
    summary: 'Order all the posts that a license covers, or what changed since a cursor. Nothing is billed yet',
    input: orderInput,
    answer: fullDeliveryView,
    status: 201,
    run: (context, { input }) => orderDelivery(context, input),
  }),
  endpoint({
    route: 'GET /bulk-deliveries',
    summary: 'List bulk deliveries',
    input: deliveryQuery,
    answer: listView(deliveryView),
    run: (context, { input }) => listDeliveries(context, input),
  }),
  endpoint({
    route: 'GET /bulk-deliveries/{id}',
    summary: 'Read a bulk delivery’s progress, and its cost once it is ready',
    answer: fullDeliveryView,
    run: (context, { params }) => getDelivery(context, params.id),
  }),
  endpoint({
    route: 'POST /bulk-deliveries/{id}/accept',
    summary: 'Set the most that a bulk delivery may cost. Only its customer can',
    input: acceptInput,
    answer: fullDeliveryView,
    run: (context, { params, input }) => acceptCost(context, params.id, input),
  }),
  endpoint({
    route: 'GET /bulk-deliveries/{id}/files',
    summary: 'List a bulk delivery’s files. Their URLs take a credential of the license',
    input: fileQuery,
    answer: listView(fileView),
    run: (context, { params, input }) => listFiles(context, params.id, input),
  }),
  endpoint({
    route: 'GET /bulk-deliveries/{id}/manifest',
    summary: 'Read a bulk delivery’s signed manifest',
    answer: manifestView,
    run: (context, { params }) => getManifest(context, params.id),
  }),
  endpoint({
    route: 'DELETE /bulk-deliveries/{id}',
    summary: 'Delete a bulk delivery’s files, and stop it if it is being built',
    run: (context, { params }) => deleteDelivery(context, params.id),
  }),
]
