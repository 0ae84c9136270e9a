'use server'

import { readIdentity } from '@/components/billing/identity-fields'
import { readPercent } from '@/components/billing/read-money'
import { readText, readWholeNumber } from '@/components/forms/read'
import type { FormResult } from '@/components/forms/result'
import { runAction } from '@/components/forms/run-action'
import { updateBillingSettings } from '@/lib/billing/settings'
import { requestContext } from '@/lib/identity/request-context'
import { fieldError } from '@/lib/platform/errors'

/** The domain would take a blank to mean "as it was", and the form would then show what is not so. */
function readDays(data: FormData, name: string): number {
  const days = readWholeNumber(data, name)
  if (days === undefined) throw fieldError(name, 'Enter a number of days, or 0.')
  return days
}

export async function saveBillingSettingsAction(data: FormData): Promise<FormResult> {
  return runAction(async () => {
    await updateBillingSettings(await requestContext(), {
      ...readIdentity(data),
      tax_name: readText(data, 'tax_name'),
      default_tax_rate: readPercent(data, 'default_tax_rate') ?? '0',
      bank_instructions: readText(data, 'bank_instructions'),
      payment_days: readDays(data, 'payment_days'),
      grace_days: readDays(data, 'grace_days'),
      invoice_prefix: readText(data, 'invoice_prefix'),
      invoice_footer: readText(data, 'invoice_footer'),
    })
    return 'Saved. Invoices already issued keep what they say.'
  })
}
