'use server'

import type { FormResult } from '@/components/forms/result'
import { runAction } from '@/components/forms/run-action'
import { catchUpWithStripe } from '@/lib/billing/stripe/status'
import { requestContext } from '@/lib/identity/request-context'

export async function reconcileAction(): Promise<FormResult> {
  return runAction(async () => {
    const { reconciliation } = await catchUpWithStripe(await requestContext())
    return reconciliation?.failure ? 'The reconciliation did not finish. The page says why.' : 'Reconciled with Stripe.'
  })
}
