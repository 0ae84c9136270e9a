'use server'

import type { FormResult } from '@/components/forms/result'
import { runAction } from '@/components/forms/run-action'
import { catchUpWithAirPay } from '@/lib/billing/airpay/status'
import { tryAirPay } from '@/lib/billing/airpay/trial'
import { requestContext } from '@/lib/identity/request-context'
import { WayleaveError } from '@/lib/platform/errors'

export async function retryAction(): Promise<FormResult> {
  return runAction(async () => {
    await catchUpWithAirPay(await requestContext())
    return 'AirPay is being asked. Reload in a moment.'
  })
}

export async function trialAction(): Promise<FormResult> {
  return runAction(async () => {
    const { opened, failure } = await tryAirPay(await requestContext())
    if (!failure) return 'AirPay opened a page and cancelled it, and signed its answers.'
    const outcome = opened ? 'A page opened, but it did not close.' : 'No page opened.'
    throw new WayleaveError('provider_unavailable', `${outcome} ${failure}`)
  })
}
