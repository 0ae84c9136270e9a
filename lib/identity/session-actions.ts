'use server'

import { redirect } from 'next/navigation'
import { lookupKey } from '@/lib/platform/fields'
import { clearSignInCookie } from './auth'
import { withNext } from './next-path'
import { chooseLab, enrolmentRequest, forgetUserCookies } from './request-context'
import { endSignIn } from './sign-ins'

/** Ends the sign-in itself, so a copy of the cookie dies with it. The form may say where to go `next`. */
export async function signOutAction(form?: FormData): Promise<void> {
  const { context, signInId } = await enrolmentRequest()
  if (signInId) await endSignIn(context, signInId)
  await clearSignInCookie(context)
  await forgetUserCookies()
  redirect(withNext('/sign-in', form instanceof FormData ? form.get('next') : undefined))
}

/** The form names the lab in `customer_id`. */
export async function switchLabAction(form: FormData): Promise<void> {
  const customerId = form.get('customer_id')
  if (typeof customerId === 'string') await chooseLab(lookupKey(customerId))
  redirect('/dashboard')
}
