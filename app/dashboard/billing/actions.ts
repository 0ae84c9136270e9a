'use server'

import { readIdentity } from '@/components/billing/identity-fields'
import type { FormResult } from '@/components/forms/result'
import { runAction } from '@/components/forms/run-action'
import { updateBillingProfile } from '@/lib/billing/profile'
import { requestContext } from '@/lib/identity/request-context'

export async function saveBillingDetailsAction(customerId: string, data: FormData): Promise<FormResult> {
  return runAction(async () => {
    await updateBillingProfile(await requestContext(), customerId, readIdentity(data))
    return 'Saved. Invoices already issued keep what they say.'
  })
}
