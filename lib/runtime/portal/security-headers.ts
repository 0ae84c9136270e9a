import { randomBytes } from 'node:crypto'
import type { IncomingMessage, ServerResponse } from 'node:http'

const HALF_A_YEAR_SECONDS = 180 * 24 * 3600

/** For the portal's own pages and API. Licensed content gets stricter ones from the gate. */
export function setSecurityHeaders(
  request: IncomingMessage,
  response: ServerResponse,
  { isHttps, isDev }: { isHttps: boolean; isDev: boolean },
): void {
  // No form-action: browsers apply it to redirects too, and Stripe's pages may be on the publisher's own domain.
  const policy = [
    "default-src 'self'",
    `script-src 'self' 'nonce-${randomBytes(16).toString('base64')}'${isDev ? " 'unsafe-eval'" : ''}`,
    "style-src 'self' 'unsafe-inline'",
    "img-src 'self' data: blob:",
    "font-src 'self' data:",
    "object-src 'none'",
    "base-uri 'none'",
    "frame-ancestors 'none'",
  ].join('; ')
  // Next reads the nonce for its inline scripts from the request.
  request.headers['content-security-policy'] = policy
  response.setHeader('content-security-policy', policy)
  response.setHeader('x-content-type-options', 'nosniff')
  response.setHeader('x-frame-options', 'DENY')
  // One-time links carry their token in the URL.
  response.setHeader('referrer-policy', 'same-origin')
  if (isHttps) response.setHeader('strict-transport-security', `max-age=${HALF_A_YEAR_SECONDS}`)
}
