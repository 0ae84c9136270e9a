import type { IncomingMessage } from 'node:http'
import { isFromOwnPage } from '@/lib/platform/own-page'
import { COOKIE_PREFIX } from '@/lib/platform/secrets'

const READS = new Set(['GET', 'HEAD', 'OPTIONS'])
/** Where programs call with a credential of their own, also from pages elsewhere. Any other path is the browser's. */
const FOR_PROGRAMS =
  /^\/(\.well-known|agent|api\/v1|api\/webhooks|bulk|comp|licensed-content|mcp|oauth|olp|ucp|v1)(\/|$)/

/**
 * False for a change that a page elsewhere may have made a browser send. One that is let through for being a
 * program's loses the portal's cookies, so that no route can come to rely on them.
 */
export function screenCrossSite({ method = '', headers }: IncomingMessage, path: string, portalUrl: string): boolean {
  if (READS.has(method)) return true
  // Next runs a server action at any path, even one with no page.
  if (FOR_PROGRAMS.test(path) && headers['next-action'] === undefined) {
    if (headers.cookie?.includes(COOKIE_PREFIX)) delete headers.cookie
    return true
  }
  return isFromOwnPage((name) => headers[name]?.toString(), method, portalUrl)
}
