import { deliveryQuery, deliveryView, listDeliveries } from '@/lib/billing/stripe/deliveries'
import { catchUpWithStripe, getStripeStatus, stripeStatusView } from '@/lib/billing/stripe/status'
import { listView } from '@/lib/platform/paging'
import { endpoint } from '../_router/endpoint'

export const stripeEndpoints = [
  endpoint({
    route: 'GET /stripe',
    summary: 'Check the connection to Stripe, and see what is stuck',
    answer: stripeStatusView,
    run: (context) => getStripeStatus(context),
  }),
  endpoint({
    route: 'GET /stripe/deliveries',
    summary: "List Stripe's webhook deliveries",
    input: deliveryQuery,
    answer: listView(deliveryView),
    run: (context, { input }) => listDeliveries(context, input),
  }),
  endpoint({
    route: 'POST /stripe/reconcile',
    summary: 'Reconcile with Stripe now, and retry what is stuck',
    answer: stripeStatusView,
    run: (context) => catchUpWithStripe(context),
  }),
]
