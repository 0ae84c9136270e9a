'use server'

import { refresh } from 'next/cache'
import { followStep } from '@/components/billing/follow-step'
import { readChecked, readText } from '@/components/forms/read'
import type { FormResult, Success } from '@/components/forms/result'
import { runAction } from '@/components/forms/run-action'
import { payForLicense } from '@/lib/billing/payments/paying'
import { requestContext } from '@/lib/identity/request-context'
import { requestLicense } from '@/lib/licensing/license-requests'
import { endLicense, withdrawLicense } from '@/lib/licensing/license-status'
import { requestPlanChange } from '@/lib/licensing/plan-changes/requests'
import type { PlanChangeView } from '@/lib/licensing/plan-changes/schemas'
import type { Context } from '@/lib/platform/context'
import { isWayleaveError, WayleaveError } from '@/lib/platform/errors'

/** The plan version that the form showed, whatever another tab has done since. */
interface SeenPlan {
  plan: string
  version: number
}

/** Redrawing a page that is out of date shows the plan as it now is, and keeps what was typed. */
function redrawIfStale(error: unknown): never {
  if (!isWayleaveError(error) || !(error.fields?.plan ?? error.fields?.plan_version)) throw error
  refresh()
  throw new WayleaveError(error.code, Object.values(error.fields ?? {}).join(' '))
}

async function goAndPay(context: Context, licenseId: string): Promise<Success> {
  const step = await payForLicense(context, licenseId)
  return followStep(
    step,
    step.next === 'license' ? 'Your license is active.' : 'Your license starts once this invoice is paid.',
  )
}

export async function requestLicenseAction(
  seen: SeenPlan & { customerId: string },
  data: FormData,
): Promise<FormResult> {
  return runAction(async () => {
    const context = await requestContext()
    const license = await requestLicense(context, seen.customerId, {
      plan: seen.plan,
      plan_version: seen.version,
      intended_use: readText(data, 'intended_use'),
      code: readText(data, 'code'),
      accept_terms: readChecked(data, 'accept_terms'),
    }).catch(redrawIfStale)
    const goTo = `/dashboard/licenses/${license.id}`
    if (license.awaiting !== 'payment')
      return { message: license.status === 'active' ? 'Your license is active.' : 'Your request was sent.', goTo }

    // The request stands whatever happens here, so the form must not stay up to be sent again.
    return goAndPay(context, license.id).catch((error: unknown) => {
      context.log.warn({ err: error }, 'a first payment could not be started')
      return { message: 'Your request was approved, but the payment could not be started. Try it again here.', goTo }
    })
  })
}

export async function payForLicenseAction(licenseId: string): Promise<FormResult> {
  return runAction(async () => goAndPay(await requestContext(), licenseId))
}

const CHANGE_OUTCOMES: Partial<Record<PlanChangeView['status'], string>> = {
  done: 'Your plan was changed.',
  scheduled: 'The change is scheduled.',
  needs_card: 'Save a card to go ahead.',
  requested: 'Your request was sent.',
}

export async function requestPlanChangeAction(
  seen: SeenPlan & { licenseId: string },
  data: FormData,
): Promise<FormResult> {
  return runAction(async () => {
    const { status, license_id } = await requestPlanChange(await requestContext(), seen.licenseId, {
      plan: seen.plan,
      plan_version: seen.version,
      accept_terms: readChecked(data, 'accept_terms'),
    }).catch(redrawIfStale)
    return { message: CHANGE_OUTCOMES[status], goTo: `/dashboard/licenses/${license_id}` }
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
