'use server'

import { followStep } from '@/components/billing/follow-step'
import { requireAmount } from '@/components/billing/read-money'
import { readText } from '@/components/forms/read'
import type { FormResult } from '@/components/forms/result'
import { runAction } from '@/components/forms/run-action'
import { formatTime } from '@/components/ui/format'
import { adjustCredit } from '@/lib/billing/adjustments'
import { topUpCredit } from '@/lib/billing/payments/paying'
import { requestContext } from '@/lib/identity/request-context'
import { putAskFirst } from '@/lib/licensing/ask-first'
import { cancelLicense, keepLicense } from '@/lib/licensing/cancellation'
import { putLiveOnly } from '@/lib/licensing/live-only'
import { cancelPlanChange } from '@/lib/licensing/plan-changes/requests'
import { putSpendingCap } from '@/lib/licensing/spending-caps'
import { formatMoney } from '@/lib/pricing/money'

/** The license, and the currency in which its page asked for an amount. */
interface Account {
  id: string
  currency: string
}
type CapSide = 'customer' | 'publisher'

export async function setCapAction({ id, currency }: Account, of: CapSide, data: FormData): Promise<FormResult> {
  return runAction(async () => {
    const amount = requireAmount(data, 'amount', currency)
    await putSpendingCap(await requestContext(), id, { amount, of })
    return `The cap is now ${formatMoney(amount, currency)} a month.`
  })
}

export async function liftCapAction(id: string, of: CapSide): Promise<FormResult> {
  return runAction(async () => {
    await putSpendingCap(await requestContext(), id, { amount: null, of })
    return 'The cap was lifted.'
  })
}

export async function setAskFirstAction(id: string, ask_first: boolean): Promise<FormResult> {
  return runAction(async () => {
    await putAskFirst(await requestContext(), id, { ask_first })
    return ask_first ? 'Each request must now accept its price.' : 'Requests need no longer accept their price.'
  })
}

export async function setLiveOnlyAction(id: string, live_only: boolean): Promise<FormResult> {
  return runAction(async () => {
    await putLiveOnly(await requestContext(), id, { live_only })
    return `Bulk delivery is switched ${live_only ? 'off' : 'on'}.`
  })
}

export async function topUpAction({ id, currency }: Account, data: FormData): Promise<FormResult> {
  return runAction(async () => {
    const step = await topUpCredit(await requestContext(), id, { amount: requireAmount(data, 'amount', currency) })
    return followStep(step, 'The credit counts once this invoice is paid.')
  })
}

export async function adjustCreditAction({ id, currency }: Account, data: FormData): Promise<FormResult> {
  return runAction(async () => {
    const amount = requireAmount(data, 'amount', currency)
    const isTaken = readText(data, 'direction') === 'take'
    const input = { amount: `${isTaken ? '-' : ''}${amount}`, description: readText(data, 'description') }
    await adjustCredit(await requestContext(), id, input)
    return `${isTaken ? 'Took' : 'Added'} ${formatMoney(amount, currency)} of credit.`
  })
}

export async function cancelLicenseAction(id: string): Promise<FormResult> {
  return runAction(async () => {
    const { cancels_at } = await cancelLicense(await requestContext(), id)
    return cancels_at ? `Cancelled. It works until ${formatTime(cancels_at)}.` : 'Cancelled.'
  })
}

export async function keepLicenseAction(id: string): Promise<FormResult> {
  return runAction(async () => {
    await keepLicense(await requestContext(), id)
    return 'The license is kept, and renews.'
  })
}

export async function takeChangeBackAction(changeId: string): Promise<FormResult> {
  return runAction(async () => {
    const { plan_name } = await cancelPlanChange(await requestContext(), changeId)
    return `The move to ${plan_name} was taken back.`
  })
}
