'use server'

import { refresh } from 'next/cache'
import { readChecked, readText } from '@/components/forms/read'
import type { FormResult } from '@/components/forms/result'
import { runAction } from '@/components/forms/run-action'
import { requestContext } from '@/lib/identity/request-context'
import { requestLicense } from '@/lib/licensing/license-requests'
import { endLicense, withdrawLicense } from '@/lib/licensing/license-status'
import { isWayleaveError, WayleaveError } from '@/lib/platform/errors'

/** `seen` is the lab and the plan version that the form showed, whatever another tab has done since. */
export async function requestLicenseAction(
  seen: { customerId: string; plan: string; version: number },
  data: FormData,
): Promise<FormResult> {
  return runAction(async () => {
    const license = await requestLicense(await requestContext(), seen.customerId, {
      plan: seen.plan,
      plan_version: seen.version,
      intended_use: readText(data, 'intended_use'),
      accept_terms: readChecked(data, 'accept_terms'),
    }).catch((error: unknown) => {
      if (!isWayleaveError(error) || !(error.fields?.plan ?? error.fields?.plan_version)) throw error
      // The page is out of date. Redrawing it shows the plan as it now is, and keeps what was typed.
      refresh()
      throw new WayleaveError(error.code, Object.values(error.fields ?? {}).join(' '))
    })
    return {
      message: license.status === 'active' ? 'Your license is active.' : 'Your request was sent.',
      goTo: `/dashboard/licenses/${license.id}`,
    }
  })
}

export async function withdrawLicenseAction(licenseId: string): Promise<FormResult> {
  return runAction(async () => {
    await withdrawLicense(await requestContext(), licenseId)
    return 'Your request was withdrawn.'
  })
}

export async function endLicenseAction(licenseId: string, data: FormData): Promise<FormResult> {
  return runAction(async () => {
    await endLicense(await requestContext(), licenseId, { reason: readText(data, 'reason') })
    return 'The license has ended.'
  })
}
