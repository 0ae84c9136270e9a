'use server'

import type { FormResult } from '@/components/forms/result'
import { runAction } from '@/components/forms/run-action'
import { readCheckoutSoon } from '@/lib/billing/payments/checkouts'
import { manageCards, payInvoice } from '@/lib/billing/payments/paying'
import { requestContext } from '@/lib/identity/request-context'
import { isWayleaveError } from '@/lib/platform/errors'
import { followStep } from './follow-step'

export async function payInvoiceAction(invoiceId: string): Promise<FormResult> {
  return runAction(async () => followStep(await payInvoice(await requestContext(), invoiceId)))
}

/** Anyone may: it tells nothing, and past its limit it does nothing. */
export async function readCheckoutSoonAction(checkoutId: string): Promise<void> {
  await readCheckoutSoon(await requestContext(), checkoutId).catch((error: unknown) => {
    if (!isWayleaveError(error)) throw error
  })
}

export async function manageCardsAction(customerId: string): Promise<FormResult> {
  return runAction(async () => followStep(await manageCards(await requestContext(), customerId)))
}
