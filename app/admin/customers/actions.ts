'use server'

import { readText } from '@/components/forms/read'
import type { FormResult } from '@/components/forms/result'
import { runAction } from '@/components/forms/run-action'
import { requestContext } from '@/lib/identity/request-context'
import { createCustomer, updateCustomer } from '@/lib/licensing/customers'

/** `id` is null for a new customer. */
export async function saveCustomerAction(id: string | null, data: FormData): Promise<FormResult> {
  return runAction(async () => {
    const context = await requestContext()
    const input = { name: readText(data, 'name'), email: readText(data, 'email') }
    if (id !== null) return `Saved ${(await updateCustomer(context, id, input)).name}.`
    const customer = await createCustomer(context, input)
    return { message: `Added ${customer.name}.`, goTo: `/admin/customers/${customer.id}` }
  })
}
