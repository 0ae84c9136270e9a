import type { Page } from '@playwright/test'
import { encode } from 'next-auth/jwt'
import { portalCookie } from '@/lib/identity/cookies'
import { changeIdentity } from '@/lib/identity/identity-change'
import { openSignIn } from '@/lib/identity/sign-ins'
import type { Context } from '@/lib/platform/context'
import { deriveKey } from '@/lib/platform/secrets'

/** Signs a browser in without the form, which costs two pages. It is sealed as lib/identity/auth.ts does. */
export async function giveSignInCookie(page: Page, system: Context, portalUrl: string, email: string): Promise<void> {
  const user = await system.db.user.findUniqueOrThrow({ where: { email } })
  const { secret } = await changeIdentity(system, (change) => openSignIn(change, user, 'password'))
  const { name } = portalCookie({ portalUrl }, 'session')
  const key = deriveKey(system.config.secretKey, 'sign-in cookie').toString('hex')
  const value = await encode({ token: { secret }, secret: key, salt: name })
  await page.context().addCookies([{ name, value, url: portalUrl, httpOnly: true, sameSite: 'Lax' }])
}
