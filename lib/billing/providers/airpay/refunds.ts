import { reasonOf } from '@/lib/platform/outage'
import { NotSent, type RefundOrder, type RefundState } from '../provider'
import { toAirPayAmount } from './amounts'
import { createdRefund, type RefundAnswer, refundStatus } from './answers'
import { readStatus } from './checkout'
import { ask, type Connection, ErrorAnswer, quote } from './client'
import { UNSAID } from './unsaid'

/** A refund can be found only by the id in its answer. Without that id this sends it, so the caller must not repeat. */
export async function refund(connection: Connection, order: RefundOrder): Promise<RefundState> {
  if (order.externalId) {
    const path = `/v1/refunds/${encodeURIComponent(order.externalId)}`
    return stateOf(order, await ask(connection, { method: UNSAID.bodilessCalls.statusMethod, path }, refundStatus))
  }
  const body = await prepare(connection, order).catch((error: unknown) => {
    throw new NotSent(reasonOf(error))
  })
  try {
    return stateOf(order, await ask(connection, { method: 'POST', path: '/v1/refund', body }, createdRefund))
  } catch (error) {
    // An unsigned error may be a proxy's, with the refund made behind it.
    if (!(error instanceof ErrorAnswer && error.isSigned)) throw error
    const isAmong = (statuses: readonly number[]): boolean => statuses.includes(error.status)
    if (isAmong(UNSAID.refundErrors.refused)) return { externalId: null, status: 'failed', failure: error.message }
    throw isAmong(UNSAID.refundErrors.turnedAway) ? new NotSent(error.message) : error
  }
}

async function prepare(connection: Connection, order: RefundOrder): Promise<object> {
  const { id, paymentExternalId, amountMicros, currency } = order
  if (!paymentExternalId) throw new Error(`The payment behind ${id} has no id at AirPay.`)
  const amount = toAirPayAmount(amountMicros, currency)
  // Finds an outage or a wrong key while it is still certain that no refund has been sent.
  await readStatus(connection, paymentExternalId)
  return { original_checkout_id: paymentExternalId, refund_reference_id: id, amount }
}

function stateOf(order: RefundOrder, answer: RefundAnswer): RefundState {
  const { refund_id: externalId, refund_reference_id: reference, original_checkout_id, amount, status } = answer
  if (reference !== order.id || original_checkout_id !== order.paymentExternalId || amount !== order.amountMicros) {
    throw new Error(
      `The refund ${externalId} (${quote(reference)}) does not match ${order.id} in reference, payment or amount.`,
    )
  }
  if (status === 'failed') return { externalId, status, failure: 'AirPay could not make the refund.' }
  return {
    externalId,
    status: status === 'succeeded' || status === 'successful' ? 'succeeded' : 'pending',
    failure: null,
  }
}
