'use server'

import type { FormResult } from '@/components/forms/result'
import { runAction } from '@/components/forms/run-action'
import { cancelPurchase } from '@/lib/billing/purchases/cancelling'
import { requestContext } from '@/lib/identity/request-context'

export async function cancelCheckoutAction(id: string): Promise<FormResult> {
  return runAction(async () => {
    await cancelPurchase(await requestContext(), id)
    return 'The checkout was cancelled.'
  })
}
