import { randomBytes } from 'node:crypto'
import { portalCookie } from '@/lib/identity/cookies'
import { DAY_MS, SECOND_MS } from '@/lib/platform/clock'
import type { Config } from '@/lib/platform/config'

// The OAuth server's one cookie. It names a browser and no user, and ties each authorization to the browser that began
// it. The library's own cookies each have a path, so they could not be `__Host-`, and the publisher's site could plant them.

const COOKIE = 'connect'
const COOKIE_LIFE_MS = 2 * DAY_MS

export function newBrowserSecret(): string {
  return randomBytes(32).toString('hex')
}

export function readBrowserSecret(config: Config, cookieHeader: string | null | undefined): string | undefined {
  const start = `${portalCookie(config, COOKIE).name}=`
  const pair = cookieHeader?.split(/; */).find((cookie) => cookie.startsWith(start))
  return /^[0-9a-f]{64}$/.exec(pair?.slice(start.length) ?? '')?.[0]
}

/** The value of Set-Cookie. */
export function browserCookie(config: Config, secret: string): string {
  const { name, options } = portalCookie(config, COOKIE)
  const attributes = `Path=/; Max-Age=${COOKIE_LIFE_MS / SECOND_MS}; HttpOnly; SameSite=Lax`
  return `${name}=${secret}; ${attributes}${options.secure ? '; Secure' : ''}`
}
