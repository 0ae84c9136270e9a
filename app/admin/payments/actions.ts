'use server'

import { refresh } from 'next/cache'
import { requireAmount } from '@/components/billing/read-money'
import { readChecked, readText } from '@/components/forms/read'
import type { FormResult } from '@/components/forms/result'
import { runAction } from '@/components/forms/run-action'
import { getPayment } from '@/lib/billing/payments/payments'
import { settleRefundInDoubt } from '@/lib/billing/payments/refund-sync'
import { refundPayment } from '@/lib/billing/payments/refunds'
import { reverseTransfer } from '@/lib/billing/payments/reversal'
import { requestContext } from '@/lib/identity/request-context'
import { fieldError, WayleaveError } from '@/lib/platform/errors'
import { formatMoney } from '@/lib/pricing/money'

export async function refundAction(paymentId: string, data: FormData): Promise<FormResult> {
  return runAction(async () => {
    const context = await requestContext()
    const { currency } = await getPayment(context, paymentId)
    const amount = requireAmount(data, 'amount', currency)
    const { refunds } = await refundPayment(context, paymentId, {
      amount,
      reason: readText(data, 'reason'),
      from_balance: readChecked(data, 'from_balance'),
    })
    const refund = refunds.at(-1)
    if (refund?.status === 'failed') {
      refresh()
      throw new WayleaveError('conflict', `The refund failed. ${refund.failure ?? ''}`)
    }
    const money = formatMoney(amount, currency)
    if (refund?.is_in_doubt)
      return `The refund of ${money} was sent, and no answer came. Look it up, then settle it here.`
    return refund?.status === 'succeeded' ? `Refunded ${money}.` : `The refund of ${money} is under way.`
  })
}

export async function refundOutcomeAction(paymentId: string, data: FormData): Promise<FormResult> {
  return runAction(async () => {
    const outcome = readText(data, 'was_made')
    if (!outcome) throw fieldError('was_made', 'Say whether it was made.')
    await settleRefundInDoubt(await requestContext(), paymentId, { was_made: outcome === 'made' })
    return outcome === 'made' ? 'The refund is booked.' : 'The refund counts as failed.'
  })
}

export async function reverseAction(paymentId: string, data: FormData): Promise<FormResult> {
  return runAction(async () => {
    await reverseTransfer(await requestContext(), paymentId, { reason: readText(data, 'reason') })
    return 'Reversed the payment.'
  })
}
