'use server'

import { readRaw, readText } from '@/components/forms/read'
import type { FormResult } from '@/components/forms/result'
import { runAction } from '@/components/forms/run-action'
import { changePassword, renameAccount } from '@/lib/identity/account'
import { resendVerification } from '@/lib/identity/email-verification'
import { currentSignInId, requestContext } from '@/lib/identity/request-context'
import { endOtherSignIns, endSignIn } from '@/lib/identity/sign-ins'

export async function renameAction(data: FormData): Promise<FormResult> {
  return runAction(async () => {
    await renameAccount(await requestContext(), { name: readText(data, 'name') })
    return 'Saved your name.'
  })
}

export async function changePasswordAction(data: FormData): Promise<FormResult> {
  return runAction(async () => {
    await changePassword(await requestContext(), (await currentSignInId()) ?? '', {
      current_password: readRaw(data, 'current_password') || undefined,
      password: readRaw(data, 'password'),
    })
    return 'Saved your password. Your other browsers are signed out.'
  })
}

export async function resendVerificationAction(): Promise<FormResult> {
  return runAction(async () => {
    await resendVerification(await requestContext())
    return 'A new link is on its way.'
  })
}

export async function endSignInAction(signInId: string): Promise<FormResult> {
  return runAction(async () => {
    await endSignIn(await requestContext(), signInId)
    return 'That browser is signed out.'
  })
}

export async function endOtherSignInsAction(): Promise<FormResult> {
  return runAction(async () => {
    await endOtherSignIns(await requestContext(), (await currentSignInId()) ?? '')
    return 'Your other browsers are signed out.'
  })
}
