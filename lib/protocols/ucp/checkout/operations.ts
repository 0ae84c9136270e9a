import { CHECKOUT } from '../wire/names'
import type { Operation } from '../wire/operation'
import { checkoutOf } from './answer'
import { cancelCheckout, completeCheckout, createCheckout, onCheckout, updateCheckout } from './calls'
import { checkoutInput, completionInput } from './input'
import { CHECKOUT_SCOPE } from './progress'

const OF_CHECKOUT = { capability: CHECKOUT, scopes: [CHECKOUT_SCOPE, 'subscribe'] } as const

export const CHECKOUT_OPERATIONS: Operation[] = [
  {
    ...OF_CHECKOUT,
    name: 'create_checkout',
    description:
      'Opens a checkout for one plan, and prices it. It buys nothing: show the buyer its totals and messages, and hand them its continue_url, where they accept the terms and pay.',
    route: 'POST /checkout-sessions',
    body: { argument: 'checkout', schema: checkoutInput },
    changes: 'draft',
    answer: createCheckout,
  },
  {
    ...OF_CHECKOUT,
    name: 'get_checkout',
    description: 'Reads a checkout. Its messages say what it waits for, and once it is completed it names its order.',
    route: 'GET /checkout-sessions/{id}',
    answer: onCheckout((call, purchase) => checkoutOf(call, purchase)),
  },
  {
    ...OF_CHECKOUT,
    name: 'update_checkout',
    description:
      "Replaces a checkout's plan, discount codes, fulfillment option and buyer, until the buyer has confirmed it. Whatever is left out is cleared.",
    route: 'PUT /checkout-sessions/{id}',
    body: { argument: 'checkout', schema: checkoutInput },
    changes: 'draft',
    answer: onCheckout(updateCheckout),
  },
  {
    ...OF_CHECKOUT,
    name: 'complete_checkout',
    description:
      'Answers with the checkout as it stands. It takes no payment: only the buyer completes a checkout, at its continue_url.',
    route: 'POST /checkout-sessions/{id}/complete',
    body: { argument: 'checkout', schema: completionInput },
    changes: 'final',
    answer: onCheckout(completeCheckout),
  },
  {
    ...OF_CHECKOUT,
    name: 'cancel_checkout',
    description: 'Cancels a checkout that is not completed, and withdraws the request for a license that it made.',
    route: 'POST /checkout-sessions/{id}/cancel',
    changes: 'final',
    answer: onCheckout(cancelCheckout),
  },
]
