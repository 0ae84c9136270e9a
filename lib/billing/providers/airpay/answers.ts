import { z } from 'zod'
import { fromAirPayAmount } from './amounts'

// Only the fields that are acted on, since AirPay may add and reorder others at any time.

/** It goes into paths and into Postgres. */
const id = z.string().regex(/^(?!\.+$)[!-~]{1,200}$/)
const word = z.string().trim().toLowerCase()

/** The guide's tables say string where its samples have a number. `z.int` refuses what JSON may have rounded. */
const micros = z
  .union([z.int(), z.string().regex(/^\d{1,19}$/)])
  .transform((amount) => fromAirPayAmount(BigInt(amount)))

export const createdCheckout = z.object({
  checkout_id: id,
  checkout_url: z.url({ protocol: /^https?$/ }).regex(/^[!-~]+$/),
})

export const checkoutStatus = z.object({
  checkout_id: id,
  status: word,
  payment_method: word.catch(''),
  checkout_details: z.object({ reference_id: z.string(), amount: micros, currency: z.string().trim().toUpperCase() }),
})
export type CheckoutStatus = z.output<typeof checkoutStatus>

const refundOrigin = { refund_reference_id: z.string(), original_checkout_id: z.string() }

export const createdRefund = z.object({ refund_id: id, status: word, amount: micros, ...refundOrigin })
export type RefundAnswer = z.output<typeof createdRefund>

/** The table has the amount at the top, and the sample among the details. */
export const refundStatus = z
  .object({
    refund_id: id,
    status: word,
    amount: micros.nullish(),
    refund_session_details: z.object({ amount: micros.nullish(), ...refundOrigin }),
  })
  .transform(
    ({ refund_session_details: details, ...top }): RefundAnswer => ({
      ...top,
      ...details,
      // An empty number is sent as 0.
      amount: top.amount || details.amount || 0n,
    }),
  )
