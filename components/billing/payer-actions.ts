'use server'

import type { FormResult } from '@/components/forms/result'
import { runAction } from '@/components/forms/run-action'
import { manageCards, payInvoice } from '@/lib/billing/payments/paying'
import { requestContext } from '@/lib/identity/request-context'
import { followStep } from './follow-step'

export async function payInvoiceAction(invoiceId: string): Promise<FormResult> {
  return runAction(async () => followStep(await payInvoice(await requestContext(), invoiceId)))
}

export async function manageCardsAction(customerId: string): Promise<FormResult> {
  return runAction(async () => followStep(await manageCards(await requestContext(), customerId)))
}
