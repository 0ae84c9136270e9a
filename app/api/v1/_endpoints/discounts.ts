import {
  createDiscountCode,
  disableDiscountCode,
  discountCodeInput,
  discountCodeView,
  listDiscountCodes,
} from '@/lib/licensing/discounts/codes'
import {
  applyDiscountCode,
  discountInput,
  discountQuery,
  discountView,
  endDiscount,
  grantDiscount,
  listDiscounts,
  redemptionInput,
} from '@/lib/licensing/discounts/discounts'
import { listQuery, listView } from '@/lib/platform/paging'
import { endpoint } from '../_router/endpoint'

export const discountEndpoints = [
  endpoint({
    route: 'GET /discounts',
    summary: "List customers' discounts",
    input: discountQuery,
    answer: listView(discountView),
    run: (context, { input }) => listDiscounts(context, input),
  }),
  endpoint({
    route: 'POST /discounts',
    summary: 'Give a customer a discount',
    input: discountInput,
    answer: discountView,
    status: 201,
    run: (context, { input }) => grantDiscount(context, input),
  }),
  endpoint({
    route: 'POST /discounts/{id}/end',
    summary: 'End a discount from the next month',
    answer: discountView,
    run: (context, { params }) => endDiscount(context, params.id),
  }),
  endpoint({
    route: 'GET /discount-codes',
    summary: 'List discount codes',
    input: listQuery,
    answer: listView(discountCodeView),
    run: (context, { input }) => listDiscountCodes(context, input),
  }),
  endpoint({
    route: 'POST /discount-codes',
    summary: 'Make a discount code',
    input: discountCodeInput,
    answer: discountCodeView,
    status: 201,
    run: (context, { input }) => createDiscountCode(context, input),
  }),
  endpoint({
    route: 'POST /discount-codes/{id}/disable',
    summary: 'Stop a code from being used',
    answer: discountCodeView,
    run: (context, { params }) => disableDiscountCode(context, params.id),
  }),
  endpoint({
    route: 'POST /licenses/{id}/discount-code',
    summary: 'Use a code on a license',
    input: redemptionInput,
    answer: discountView,
    status: 201,
    run: (context, { params, input }) => applyDiscountCode(context, params.id, input),
  }),
]
