import { type Checkout, expiryMsOf, type Merchant, type Refund } from './merchant'
import { checkoutRequest } from './rules'

export type Body = Record<string, unknown>

/** As in the guide's samples, in Jakarta's time. */
const timeOf = (ms: number) => `${new Date(ms + 7 * 3_600_000).toISOString().slice(0, 19)}+07:00`

const timesOf = ({ createdMs, updatedMs }: Checkout | Refund) => ({
  created_at: timeOf(createdMs),
  updated_at: timeOf(updatedMs),
})

function describe(checkout: Checkout): Body {
  const asked = Object.entries(checkout).filter(([name]) => name in checkoutRequest.shape && name !== 'validity_period')
  const checkout_details = { customer: null, ...Object.fromEntries(asked), expiry_time: timeOf(expiryMsOf(checkout)) }
  return { checkout_id: checkout.id, ...timesOf(checkout), checkout_details }
}

export const ROUTES = {
  'POST /v1/checkout'(merchant, _id, body) {
    const checkout = merchant.create(body)
    return {
      reference_id: checkout.reference_id,
      checkout_url: checkout.url,
      checkout_id: checkout.id,
      created_at: timeOf(checkout.createdMs),
      expires_at: timeOf(expiryMsOf(checkout)),
    }
  },
  'GET /v1/checkout/:id'(merchant, id) {
    const checkout = merchant.checkout(id)
    return { status: checkout.status, payment_method: checkout.payment_method, ...describe(checkout) }
  },
  'POST /v1/checkout/:id/cancel': (merchant, id) => describe(merchant.cancel(id)),
  'POST /v1/refund'(merchant, _id, body) {
    const refund = merchant.createRefund(body)
    const { id, original_checkout_id, refund_reference_id, amount, status } = refund
    return { refund_id: id, original_checkout_id, refund_reference_id, amount, ...timesOf(refund), status }
  },
  'GET /v1/refunds/:id'(merchant, id) {
    const refund = merchant.refund(id)
    const { original_checkout_id, refund_reference_id, amount, status } = refund
    const refund_session_details = { refund_reference_id, original_checkout_id, amount, currency: merchant.currency }
    return { refund_id: id, status, ...timesOf(refund), refund_session_details }
  },
} satisfies Record<string, (merchant: Merchant, id: string, body: unknown) => Body>

export type Route = keyof typeof ROUTES
