'use server'

import { readIdentity } from '@/components/billing/identity-fields'
import { readPercent, requireAmount } from '@/components/billing/read-money'
import { readChecked, readText } from '@/components/forms/read'
import type { FormResult } from '@/components/forms/result'
import { runAction } from '@/components/forms/run-action'
import { adjustBalance } from '@/lib/billing/adjustments'
import { updateBillingProfile } from '@/lib/billing/profile'
import { requestContext } from '@/lib/identity/request-context'
import { fieldError } from '@/lib/platform/errors'
import { formatMoney, isCurrency } from '@/lib/pricing/money'

/** `hasProvider` is whether the form asked how the customer pays. */
export async function saveCustomerBillingAction(id: string, hasProvider: boolean, data: FormData): Promise<FormResult> {
  return runAction(async () => {
    await updateBillingProfile(await requestContext(), id, {
      ...readIdentity(data),
      tax_rate: readPercent(data, 'tax_rate') ?? null,
      tax_note: readText(data, 'tax_note'),
      ...(hasProvider && { pays_by_transfer: readChecked(data, 'pays_by_transfer') }),
    })
    return 'Saved. Invoices already issued keep what they say.'
  })
}

export async function adjustBalanceAction(id: string, data: FormData): Promise<FormResult> {
  return runAction(async () => {
    const currency = readText(data, 'currency').toUpperCase()
    if (!isCurrency(currency)) throw fieldError('currency', 'Use a currency code, such as USD or EUR.')
    const sign = readText(data, 'direction') === 'take' ? '-' : ''
    const { amount } = await adjustBalance(await requestContext(), id, {
      currency,
      amount: sign + requireAmount(data, 'amount', currency),
      description: readText(data, 'description'),
    })
    return `The balance is now ${formatMoney(amount, currency)}.`
  })
}
