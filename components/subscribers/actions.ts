'use server'

import { refresh } from 'next/cache'
import { readText } from '@/components/forms/read'
import type { FormResult } from '@/components/forms/result'
import { runAction } from '@/components/forms/run-action'
import { currentSignInId, requestContext } from '@/lib/identity/request-context'
import { endLicense } from '@/lib/licensing/license-status'
import { WayleaveError } from '@/lib/platform/errors'
import { recheckSubscriber, releaseSubscriber, unlinkSubscriber } from '@/lib/subscribers/changes'
import { startLink } from '@/lib/subscribers/link-start'

export async function startLinkAction(input: { next?: string | undefined; is_try?: boolean }): Promise<FormResult> {
  return runAction(async () => ({ leaveFor: await startLink(await requestContext(), await currentSignInId(), input) }))
}

export async function recheckAction(id: string): Promise<FormResult> {
  return runAction(async () => {
    const { state, fault } = await recheckSubscriber(await requestContext(), id)
    if (!fault) return `Checked: the membership ${state === 'active' ? 'is active' : 'has lapsed'}.`
    // The fault has been stored, so the page has changed although the action fails.
    refresh()
    throw new WayleaveError('conflict', 'The check failed. The page says why.')
  })
}

export async function unlinkAction(id: string): Promise<FormResult> {
  return runAction(async () => {
    await unlinkSubscriber(await requestContext(), id)
    return 'Unlinked.'
  })
}

export async function releaseAction(id: string): Promise<FormResult> {
  return runAction(async () => {
    await releaseSubscriber(await requestContext(), id)
    return 'Released.'
  })
}

export async function endLapsedAction(licenseId: string, data: FormData): Promise<FormResult> {
  return runAction(async () => {
    await endLicense(await requestContext(), licenseId, { reason: readText(data, 'reason') })
    return 'Ended. No membership brings it back.'
  })
}
