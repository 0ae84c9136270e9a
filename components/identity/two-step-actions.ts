'use server'

import { readOptional, readRaw, readText } from '@/components/forms/read'
import type { FormResult } from '@/components/forms/result'
import { runAction } from '@/components/forms/run-action'
import type { Secret } from '@/components/ui/secret-once'
import { resetTwoStep } from '@/lib/identity/assistance'
import { ownPath, withNext } from '@/lib/identity/next-path'
import { enrolmentRequest, requestContext } from '@/lib/identity/request-context'
import { finishEnrolment } from '@/lib/identity/two-step/enrolment'
import { renewRecoveryCodes, turnOffTwoStep } from '@/lib/identity/two-step/own'
import { putTwoStepRule } from '@/lib/identity/two-step/rule'
import type { Context } from '@/lib/platform/context'

function shownOnce({ config }: Context, codes: string[]): Secret {
  return {
    label: 'recovery codes',
    value: codes.join('\n'),
    fileName: `${new URL(config.portalUrl).hostname}-recovery-codes.txt`,
    note: 'Each stands in for your app once. Keep them somewhere other than the device that has the app.',
  }
}

export async function turnOnTwoStepAction(data: FormData): Promise<FormResult> {
  return runAction(async () => {
    const { context, signInId } = await enrolmentRequest()
    const codes = await finishEnrolment(context, signInId ?? '', {
      code: readText(data, 'code'),
      password: readRaw(data, 'password') || undefined,
      current_code: readOptional(data, 'current_code'),
    })
    // Not straight to `next`, which may load a new document and take the codes off the screen.
    const next = ownPath(data.get('next'))
    return {
      message: 'Two-step sign-in is on, and your other browsers are signed out.',
      secret: shownOnce(context, codes),
      goTo: next ? withNext('/account/two-step/done', next) : '/account',
    }
  })
}

export async function renewRecoveryCodesAction(data: FormData): Promise<FormResult> {
  return runAction(async () => {
    const context = await requestContext()
    const codes = await renewRecoveryCodes(context, { code: readText(data, 'code') })
    return { message: 'The earlier ones no longer work.', secret: shownOnce(context, codes) }
  })
}

export async function turnOffTwoStepAction(data: FormData): Promise<FormResult> {
  return runAction(async () => {
    await turnOffTwoStep(await requestContext(), { code: readText(data, 'code') })
    return 'Two-step sign-in is off.'
  })
}

export async function resetTwoStepAction(userId: string): Promise<FormResult> {
  return runAction(async () => {
    const { name } = await resetTwoStep(await requestContext(), userId)
    return `${name} can now sign in without a code.`
  })
}

export async function requireTwoStepAction(required: boolean): Promise<FormResult> {
  return runAction(async () => {
    await putTwoStepRule(await requestContext(), { required })
    return `Two-step sign-in is now ${required ? 'required of' : 'optional for'} the staff.`
  })
}
