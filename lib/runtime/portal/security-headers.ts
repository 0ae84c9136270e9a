import { randomBytes } from 'node:crypto'
import type { IncomingMessage, ServerResponse } from 'node:http'
import { STYLE_SOURCE } from '@/lib/documents/html-style'
import { isContentTarget } from '@/lib/gate/hosts/middleware'
import { INERT } from '@/lib/gate/hosts/middleware-headers'

const HALF_A_YEAR_SECONDS = 180 * 24 * 3600
const UNUSED_FEATURES = ['camera', 'microphone', 'geolocation', 'display-capture', 'payment', 'usb', 'midi']
const PERMISSIONS = UNUSED_FEATURES.map((feature) => `${feature}=()`).join(', ')

/** The other pages can be on the way through an agent's OAuth popup, which must keep its opener. */
const CUT_OFF_FROM_OPENER = /^\/(account|admin|dashboard|documents|setup)(\/|$)/
/** Mail and agents' pages show the logo, and a licensee's page may show what it has licensed. */
const EMBEDDABLE = /^\/(logo|icon\.svg|licensed-content)(\/|$)/
/** Until its script has run, the consent form is a plain post, and form-action would stop its redirect to the agent. */
const CONSENT_PAGE = /^\/connect\/[^/]+$/

/** For every answer of the portal. `target` is the path with its query. */
export function setSecurityHeaders(
  request: IncomingMessage,
  response: ServerResponse,
  target: string,
  { isHttps, isDev }: { isHttps: boolean; isDev: boolean },
): void {
  const [path = ''] = target.split('?', 1)
  const policy = isContentTarget(target) ? INERT : pagePolicy(path, isDev)
  // Next reads the nonce for its scripts from the request.
  request.headers['content-security-policy'] = policy
  response.setHeader('content-security-policy', policy)
  response.setHeader('x-content-type-options', 'nosniff')
  response.setHeader('x-frame-options', 'DENY')
  // One-time links carry their token in the URL.
  response.setHeader('referrer-policy', 'same-origin')
  response.setHeader('permissions-policy', PERMISSIONS)
  // It does not apply to a fetch under CORS, which is how agents' pages call.
  response.setHeader('cross-origin-resource-policy', EMBEDDABLE.test(path) ? 'cross-origin' : 'same-origin')
  // Over plain HTTP browsers ignore these two.
  if (!isHttps) return
  response.setHeader('strict-transport-security', `max-age=${HALF_A_YEAR_SECONDS}`)
  if (CUT_OFF_FROM_OPENER.test(path)) response.setHeader('cross-origin-opener-policy', 'same-origin')
}

function pagePolicy(path: string, isDev: boolean): string {
  const nonce = `'nonce-${randomBytes(16).toString('base64')}'`
  return [
    "default-src 'none'",
    // Not 'self': /licensed-content serves the origin's scripts from here.
    `script-src ${nonce} 'strict-dynamic'${isDev ? " 'unsafe-eval'" : ''}`,
    `style-src 'self' ${isDev ? "'unsafe-inline'" : `${nonce} ${STYLE_SOURCE}`}`,
    // Charts and Radix are drawn on the server with style attributes, which take no nonce and have no selectors.
    "style-src-attr 'unsafe-inline'",
    "img-src 'self' data:",
    "font-src 'self'",
    "connect-src 'self'",
    "base-uri 'none'",
    ...(CONSENT_PAGE.test(path) ? [] : ["form-action 'self'"]),
    "frame-ancestors 'none'",
  ].join('; ')
}
