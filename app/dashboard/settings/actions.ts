'use server'

import { readText } from '@/components/forms/read'
import type { FormResult } from '@/components/forms/result'
import { runAction } from '@/components/forms/run-action'
import { requestContext } from '@/lib/identity/request-context'
import { updateCustomer } from '@/lib/licensing/customers'

export async function saveLabAction(customerId: string, data: FormData): Promise<FormResult> {
  return runAction(async () => {
    await updateCustomer(await requestContext(), customerId, {
      name: readText(data, 'name'),
      email: readText(data, 'email'),
    })
    return 'Saved.'
  })
}
