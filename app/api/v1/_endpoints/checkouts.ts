import { cancelPurchase } from '@/lib/billing/purchases/cancelling'
import { getPurchase, listPurchases } from '@/lib/billing/purchases/records'
import { purchaseQuery, purchaseView } from '@/lib/billing/purchases/schemas'
import { licenseView } from '@/lib/licensing/license-schemas'
import { liveOnlyInput, putLiveOnly } from '@/lib/licensing/live-only'
import { listView } from '@/lib/platform/paging'
import { endpoint } from '../_router/endpoint'

export const checkoutEndpoints = [
  endpoint({
    route: 'GET /checkouts',
    summary: 'List the checkouts that agents opened',
    input: purchaseQuery,
    answer: listView(purchaseView),
    run: (context, { input }) => listPurchases(context, input),
  }),
  endpoint({
    route: 'GET /checkouts/{id}',
    summary: 'Read a checkout',
    answer: purchaseView,
    run: (context, { params }) => getPurchase(context, params.id),
  }),
  endpoint({
    route: 'POST /checkouts/{id}/cancel',
    summary: 'Cancel a checkout, and withdraw the request that it made',
    answer: purchaseView,
    run: (context, { params }) => cancelPurchase(context, params.id),
  }),
  endpoint({
    route: 'PUT /licenses/{id}/live-only',
    summary: 'Choose live access only, or switch bulk delivery back on',
    input: liveOnlyInput,
    answer: licenseView,
    run: (context, { params, input }) => putLiveOnly(context, params.id, input),
  }),
]
