import {
  createCustomer,
  customerChangeInput,
  customerInput,
  customerQuery,
  customerView,
  getCustomer,
  listCustomers,
  updateCustomer,
} from '@/lib/licensing/customers'
import { listView } from '@/lib/platform/paging'
import { endpoint } from '../_router/endpoint'

export const customerEndpoints = [
  endpoint({
    route: 'GET /customers',
    summary: 'List customers',
    input: customerQuery,
    answer: listView(customerView),
    run: (context, { input }) => listCustomers(context, input),
  }),
  endpoint({
    route: 'POST /customers',
    summary: 'Add a customer',
    input: customerInput,
    answer: customerView,
    status: 201,
    run: (context, { input }) => createCustomer(context, input),
  }),
  endpoint({
    route: 'GET /customers/{id}',
    summary: 'Read a customer',
    answer: customerView,
    run: (context, { params }) => getCustomer(context, params.id),
  }),
  endpoint({
    route: 'PATCH /customers/{id}',
    summary: "Change a customer's name or e-mail address",
    input: customerChangeInput,
    answer: customerView,
    run: (context, { params, input }) => updateCustomer(context, params.id, input),
  }),
]
