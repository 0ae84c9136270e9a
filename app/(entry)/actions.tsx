'use server'

import { redirect } from 'next/navigation'
import { after } from 'next/server'
import { nextAfterVerifying } from '@/components/consent/visitor'
import { readOptional, readRaw, readText } from '@/components/forms/read'
import type { FormResult, Success } from '@/components/forms/result'
import { runAction } from '@/components/forms/run-action'
import { Callout } from '@/components/ui/callout'
import { beginOidc, readSignInCookie, writeSignInCookie } from '@/lib/identity/auth'
import { verifyEmail } from '@/lib/identity/email-verification'
import { acceptInvitation, acceptInvitationAsNewcomer } from '@/lib/identity/invitation-acceptance'
import type { PendingMail } from '@/lib/identity/link-mail'
import { requestSignInLink, signInWithLink } from '@/lib/identity/link-sign-in'
import { homePath, ownPath, pathAfter } from '@/lib/identity/next-path'
import { requestPasswordReset, resetPassword } from '@/lib/identity/password-reset'
import { signInWithPassword } from '@/lib/identity/password-sign-in'
import { chooseLab, requestContext } from '@/lib/identity/request-context'
import type { NewSignIn } from '@/lib/identity/sign-ins'
import { becomeReader, createOwnLab, signUp, signUpAsReader } from '@/lib/identity/sign-up'
import { passSecondStep } from '@/lib/identity/two-step/second-step'
import { hasStaffRole } from '@/lib/platform/caller'
import type { Context } from '@/lib/platform/context'

async function enter(context: Context, signIn: NewSignIn, data: FormData): Promise<never> {
  await writeSignInCookie(context, signIn)
  redirect(pathAfter(signIn, data.get('next')))
}

function checkYourMail({ delivery }: PendingMail, email: string): Success {
  after(delivery)
  return {
    view: (
      <Callout tone="success" title="Check your mail">
        If {email} has an account, a link is on its way.
      </Callout>
    ),
  }
}

export async function signInAction(data: FormData): Promise<FormResult> {
  return runAction(async () => {
    const context = await requestContext()
    const input = { email: readText(data, 'email'), password: readRaw(data, 'password') }
    return enter(context, await signInWithPassword(context, input), data)
  })
}

export async function secondStepAction(data: FormData): Promise<FormResult> {
  return runAction(async () => {
    const context = await requestContext()
    const secret = (await readSignInCookie(context)) ?? ''
    return enter(context, await passSecondStep(context, secret, { code: readText(data, 'code') }), data)
  })
}

export async function oidcAction(data: FormData): Promise<FormResult> {
  return runAction(async () => redirect(await beginOidc(await requestContext(), data.get('next'))))
}

export async function requestSignInLinkAction(data: FormData): Promise<FormResult> {
  return runAction(async () => {
    const input = { email: readText(data, 'email'), next: readText(data, 'next') }
    return checkYourMail(await requestSignInLink(await requestContext(), input), input.email)
  })
}

export async function signInWithLinkAction(data: FormData): Promise<FormResult> {
  return runAction(async () => {
    const context = await requestContext()
    return enter(context, await signInWithLink(context, readText(data, 'token')), data)
  })
}

export async function signUpAction(data: FormData): Promise<FormResult> {
  return runAction(async () => {
    const context = await requestContext()
    const signIn = await signUp(context, {
      name: readText(data, 'name'),
      lab_name: readText(data, 'lab_name'),
      email: readText(data, 'email'),
      password: readRaw(data, 'password'),
      next: await nextAfterVerifying(readText(data, 'next')),
    })
    after(signIn.delivery)
    return enter(context, signIn, data)
  })
}

export async function signUpAsReaderAction(data: FormData): Promise<FormResult> {
  return runAction(async () => {
    const context = await requestContext()
    const signIn = await signUpAsReader(context, {
      name: readText(data, 'name'),
      email: readText(data, 'email'),
      password: readRaw(data, 'password'),
      next: await nextAfterVerifying(readText(data, 'next')),
    })
    after(signIn.delivery)
    return enter(context, signIn, data)
  })
}

export async function createLabAction(data: FormData): Promise<FormResult> {
  return runAction(async () => {
    await createOwnLab(await requestContext(), { lab_name: readText(data, 'lab_name') })
    redirect(ownPath(data.get('next')) ?? '/dashboard')
  })
}

export async function becomeReaderAction(data: FormData): Promise<FormResult> {
  return runAction(async () => {
    await becomeReader(await requestContext())
    redirect(ownPath(data.get('next')) ?? '/dashboard')
  })
}

export async function verifyEmailAction(data: FormData): Promise<FormResult> {
  return runAction(async () => {
    const context = await requestContext()
    const signIn = await verifyEmail(context, readText(data, 'token'))
    if (signIn) {
      await writeSignInCookie(context, signIn)
      // Unless a code is to follow, that ended the password, and the next thing to do is to choose one.
      redirect(pathAfter(signIn, signIn.awaitsCode ? data.get('next') : '/account'))
    }
    const goTo = ownPath(data.get('next')) ?? homePath(hasStaffRole(context.caller, 'viewer'))
    return { message: 'Your address is confirmed.', goTo }
  })
}

export async function requestResetAction(data: FormData): Promise<FormResult> {
  return runAction(async () => {
    const input = { email: readText(data, 'email'), next: readText(data, 'next') }
    return checkYourMail(await requestPasswordReset(await requestContext(), input), input.email)
  })
}

export async function resetPasswordAction(data: FormData): Promise<FormResult> {
  return runAction(async () => {
    const context = await requestContext()
    const input = { password: readRaw(data, 'password'), code: readOptional(data, 'code') }
    return enter(context, await resetPassword(context, readText(data, 'token'), input), data)
  })
}

export async function acceptInvitationAction(data: FormData): Promise<FormResult> {
  return runAction(async () => {
    const { customerId } = await acceptInvitation(await requestContext(), readText(data, 'token'))
    if (customerId) await chooseLab(customerId)
    redirect(homePath(customerId === null))
  })
}

export async function joinAsNewcomerAction(data: FormData): Promise<FormResult> {
  return runAction(async () => {
    const context = await requestContext()
    const input = { name: readText(data, 'name'), password: readRaw(data, 'password') }
    return enter(context, await acceptInvitationAsNewcomer(context, readText(data, 'token'), input), data)
  })
}
