import type { Config } from '@/lib/platform/config'
import { COOKIE_PREFIX } from '@/lib/platform/secrets'

/** Followed by a checkout's id. */
export const CHECKOUT_COOKIE_START = 'checkout.'

export interface CookieSpec {
  name: string
  options: { httpOnly: true; sameSite: 'lax'; path: '/'; secure: boolean }
}

/** Over HTTPS, `__Host-` keeps the publisher's other hosts from planting a cookie under our name. */
export function portalCookie({ portalUrl }: Pick<Config, 'portalUrl'>, name: string): CookieSpec {
  const secure = portalUrl.startsWith('https:')
  return {
    name: `${secure ? '__Host-' : ''}${COOKIE_PREFIX}${name}`,
    options: { httpOnly: true, sameSite: 'lax', path: '/', secure },
  }
}
