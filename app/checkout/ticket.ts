import { cookies } from 'next/headers'
import { BROWSER_LIFE_MS } from '@/lib/billing/purchases/pass'
import type { Ticket } from '@/lib/billing/purchases/visit'
import { CHECKOUT_COOKIE_START, type CookieSpec, portalCookie } from '@/lib/identity/cookies'
import { SECOND_MS } from '@/lib/platform/clock'
import type { Context } from '@/lib/platform/context'

/** One for each checkout, so that two can be open in one browser. Nothing but these pages reads it. */
function cookieOf({ config }: Context, id: string): CookieSpec {
  return portalCookie(config, CHECKOUT_COOKIE_START + id)
}

export async function readTicket(context: Context, id: string): Promise<Ticket> {
  return { id, browserSecret: (await cookies()).get(cookieOf(context, id).name)?.value }
}

export async function keepTicket(context: Context, id: string, browserSecret: string): Promise<void> {
  const { name, options } = cookieOf(context, id)
  const jar = await cookies()
  jar.set(name, browserSecret, { ...options, maxAge: BROWSER_LIFE_MS / SECOND_MS })
}
