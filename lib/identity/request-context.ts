import { cookies, headers } from 'next/headers'
import { redirect } from 'next/navigation'
import { cache } from 'react'
import type { StaffRole, UserCaller } from '@/lib/platform/caller'
import { SECOND_MS } from '@/lib/platform/clock'
import type { Context } from '@/lib/platform/context'
import { portalServices } from '@/lib/platform/portal-services'
import { readStamp } from '@/lib/platform/request-stamp'
import { readSignInCookie } from './auth'
import { CHECKOUT_COOKIE_START, portalCookie } from './cookies'
import { type Lab, listOwnLabs } from './members'
import { withNext } from './next-path'
import { findAnySignIn, SIGN_IN_LIFE_MS } from './sign-ins'

export interface UserContext extends Context {
  caller: UserCaller
}

export interface StaffContext extends Context {
  caller: UserCaller & { staffRole: StaffRole }
}

const LAB_COOKIE = 'lab'

interface SignedRequest {
  context: Context
  signInId: string | null
  /** The install requires two-step sign-in of this user, who has yet to set it up. */
  mustEnrol: boolean
}

/** Only for setting up two-step sign-in, and for signing out. Everywhere else, someone who must enrol is nobody. */
export const enrolmentRequest = cache(async (): Promise<SignedRequest> => {
  // First, so that Next knows the page is dynamic before anything needs the running portal.
  const requestHeaders = await headers()
  const services = portalServices.get()
  const address = readStamp(requestHeaders)?.address ?? null
  const secret = await readSignInCookie(services)
  const visitor = { address, userAgent: requestHeaders.get('user-agent') ?? '' }
  const signIn = secret ? await findAnySignIn(services, secret, visitor) : null
  return {
    context: { ...services, caller: signIn?.caller ?? { kind: 'anonymous', address } },
    signInId: signIn?.id ?? null,
    mustEnrol: signIn?.mustEnrol ?? false,
  }
})

/** The context of the signed-in user, or of an anonymous visitor. */
export async function requestContext(): Promise<Context> {
  const { context, mustEnrol } = await enrolmentRequest()
  if (!mustEnrol || context.caller.kind !== 'user') return context
  return { ...context, caller: { kind: 'anonymous', address: context.caller.address } }
}

export async function currentSignInId(): Promise<string | null> {
  const { signInId, mustEnrol } = await enrolmentRequest()
  return mustEnrol ? null : signInId
}

// The guards below only choose where a visitor is sent. What they may do is for the domain functions to check.

export async function requireUserPage(): Promise<UserContext> {
  const context = await requestContext()
  if (context.caller.kind !== 'user') redirect(withNext('/sign-in', await requestedPath()))
  return { ...context, caller: context.caller }
}

/** Sends a lab's member to the dashboard. */
export async function requireStaffPage(): Promise<StaffContext> {
  const context = await requireUserPage()
  const { staffRole } = context.caller
  if (!staffRole) redirect('/dashboard')
  return { ...context, caller: { ...context.caller, staffRole } }
}

/** `customer` is the lab that this browser last chose among `labs`. Someone with none is asked to name one. */
export const requireLab = cache(async (): Promise<{ context: UserContext; customer: Lab; labs: Lab[] }> => {
  const context = await requireUserPage()
  const labs = await listOwnLabs(context)
  const chosenId = (await cookies()).get(portalCookie(context.config, LAB_COOKIE).name)?.value
  const customer = labs.find(({ id }) => id === chosenId) ?? labs[0]
  if (!customer) redirect(context.caller.staffRole ? '/admin' : withNext('/sign-up/lab', await requestedPath()))
  return { context, customer, labs }
})

/** Only a preference: `requireLab` ignores a lab that the user does not belong to. */
export async function chooseLab(customerId: string): Promise<void> {
  const { name, options } = portalCookie(portalServices.get().config, LAB_COOKIE)
  const jar = await cookies()
  jar.set(name, customerId, { ...options, maxAge: SIGN_IN_LIFE_MS / SECOND_MS })
}

/** For signing out: the next person at this browser gets neither the last one's lab nor a checkout of theirs. */
export async function forgetUserCookies(): Promise<void> {
  const { config } = portalServices.get()
  const [lab, checkouts] = [portalCookie(config, LAB_COOKIE), portalCookie(config, CHECKOUT_COOKIE_START)]
  const jar = await cookies()
  for (const { name } of jar.getAll()) {
    if (name === lab.name || name.startsWith(checkouts.name)) jar.set(name, '', { ...lab.options, maxAge: 0 })
  }
}

async function requestedPath(): Promise<string | undefined> {
  // Next adds `_rsc` to the requests of its own router.
  return readStamp(await headers())?.target.replace(/[?&]_rsc(=[^&]*)?$/, '')
}
