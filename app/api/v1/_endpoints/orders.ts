import {
  listProfileKeys,
  markProfileKeyCompromised,
  profileKeyQuery,
  profileKeyView,
  rotateProfileKey,
} from '@/lib/commerce/keys/keys'
import {
  listOrderDeliveries,
  orderDeliveryQuery,
  resendOrder,
  resendOrders,
} from '@/lib/commerce/orders/deliveries/records'
import { getOrder, listOrders } from '@/lib/commerce/orders/records'
import { orderDeliveryView, orderQuery, orderView, resendInput, resentView } from '@/lib/commerce/orders/schemas'
import { listView } from '@/lib/platform/paging'
import { endpoint } from '../_router/endpoint'

export const orderEndpoints = [
  endpoint({
    route: 'GET /orders',
    summary: 'List the orders that UCP platforms placed',
    input: orderQuery,
    answer: listView(orderView),
    run: (context, { input }) => listOrders(context, input),
  }),
  endpoint({
    route: 'GET /orders/{id}',
    summary: 'Read an order',
    answer: orderView,
    run: (context, { params }) => getOrder(context, params.id),
  }),
  endpoint({
    route: 'GET /orders/{id}/deliveries',
    summary: "List an order's webhooks, with each attempt",
    input: orderDeliveryQuery,
    answer: listView(orderDeliveryView),
    run: (context, { params, input }) => listOrderDeliveries(context, params.id, input),
  }),
  endpoint({
    route: 'POST /orders/{id}/resend',
    summary: 'Send an order to its platform again',
    answer: orderView,
    run: (context, { params }) => resendOrder(context, params.id),
  }),
  endpoint({
    route: 'POST /order-resends',
    summary: 'Send again every order that was given up, or withheld',
    input: resendInput,
    answer: resentView,
    run: (context, { input }) => resendOrders(context, input),
  }),
  endpoint({
    route: 'GET /ucp-keys',
    summary: 'List the keys of the UCP profile, which sign orders',
    input: profileKeyQuery,
    answer: listView(profileKeyView),
    run: (context, { input }) => listProfileKeys(context, input),
  }),
  endpoint({
    route: 'POST /ucp-keys',
    summary: 'Rotate: publish a new UCP key, which takes over in an hour',
    answer: profileKeyView,
    status: 201,
    run: (context) => rotateProfileKey(context),
  }),
  endpoint({
    route: 'POST /ucp-keys/{id}/compromise',
    summary: 'Mark a UCP key as compromised, and withdraw it from the profile',
    answer: profileKeyView,
    run: (context, { params }) => markProfileKeyCompromised(context, params.id),
  }),
]
