'use server'

import { readOffer } from '@/components/admin/read-offer'
import { readChecked, readOptional, readText, readWholeNumber } from '@/components/forms/read'
import type { FormResult } from '@/components/forms/result'
import { runAction } from '@/components/forms/run-action'
import { OFFER_PARTS } from '@/components/licensing/plan-summary'
import { requestContext } from '@/lib/identity/request-context'
import { grantLicense, putOverrides } from '@/lib/licensing/license-grants'
import {
  approveLicense,
  declineLicense,
  endLicense,
  resumeLicense,
  startLicense,
  suspendLicense,
} from '@/lib/licensing/license-status'

const MOVES = {
  Approved: approveLicense,
  Started: startLicense,
  Declined: declineLicense,
  Suspended: suspendLicense,
  Resumed: resumeLicense,
  Ended: endLicense,
}

export async function moveLicenseAction(id: string, move: keyof typeof MOVES, data: FormData): Promise<FormResult> {
  return runAction(async () => {
    const license = await MOVES[move](await requestContext(), id, { reason: readText(data, 'reason') })
    const wait = license.awaiting === 'payment' ? ' It starts once the lab has been through the checkout.' : ''
    return `${move} the ${license.plan_name} license of ${license.customer_name}.${wait}`
  })
}

export async function grantLicenseAction(data: FormData): Promise<FormResult> {
  return runAction(async () => {
    const input = {
      customer_id: readOptional(data, 'customer_id'),
      plan: readOptional(data, 'plan'),
      trial_days: readWholeNumber(data, 'trial_days'),
    }
    const { id, customer_name, plan_name } = await grantLicense(await requestContext(), input)
    return { message: `Granted ${customer_name} a ${plan_name} license.`, goTo: `/admin/licenses/${id}` }
  })
}

export async function saveOverridesAction(id: string, data: FormData): Promise<FormResult> {
  return runAction(async () => {
    const overridden = OFFER_PARTS.filter((part) => readChecked(data, `override_${part}`))
    const license = await putOverrides(await requestContext(), id, readOffer(data, overridden))
    return { message: 'Saved the overrides.', goTo: `/admin/licenses/${license.id}` }
  })
}
