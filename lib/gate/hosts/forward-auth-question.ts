import type { IncomingMessage } from 'node:http'
import type { Client } from '@/lib/platform/client-address'
import type { Directory } from '../directory/directory'
import type { Refusal } from '../refusal'
import { hostnameOf } from './host-header'

/** The request that a proxy asks about. */
export interface Question {
  method: string
  /** With any port. */
  publicHost: string
  hostname: string
  target: string
}

/** Caddy's and Traefik's, and the pair that is customary with nginx. */
const DIALECTS = [
  { target: 'x-forwarded-uri', method: 'x-forwarded-method' },
  { target: 'x-original-uri', method: 'x-original-method' },
] as const
const METHOD = /^[\w-]{1,32}$/

/**
 * A proxy that relays a visitor's request is as trusted as one that asks. The two differ in Host: a visitor's request
 * is addressed to the site, and a question to the gateway.
 */
export function decideOnAsker(directory: Directory, { headers }: IncomingMessage, client: Client): Refusal | null {
  if (!client.isPeerTrusted) {
    return {
      code: 'forbidden',
      message: `Only a proxy in TRUSTED_PROXIES may ask here, and ${client.peer} is not one.`,
    }
  }
  const host = headers.host?.toLowerCase() ?? ''
  const hostname = hostnameOf(host) ?? ''
  const isSiteName = directory.siteForHost(hostname)?.hosts.includes(hostname)
  if (!isSiteName && host !== String(headers['x-forwarded-host']).toLowerCase()) return null
  const rule = "A proxy that asks sends the site's name in X-Forwarded-Host, and another, such as wayleave, in Host."
  return { code: 'forbidden', message: `This request is addressed to the site, so it is a visitor's. ${rule}` }
}

/**
 * Proxies pass the client's own headers on with the question. So nothing has a default, which a client could replace,
 * and two headers that say the same thing must agree.
 */
export function readQuestion({ headersDistinct: headers }: IncomingMessage): Question | Refusal {
  if (!DIALECTS.some(({ target, method }) => headers[target] && headers[method])) {
    return malformed('must send X-Forwarded-Uri and X-Forwarded-Method, or X-Original-URI and X-Original-Method')
  }
  const [target = '', ...otherTargets] = new Set(DIALECTS.flatMap((dialect) => headers[dialect.target] ?? []))
  const [method = '', ...otherMethods] = new Set(DIALECTS.flatMap((dialect) => headers[dialect.method] ?? []))
  if (otherTargets.length > 0 || otherMethods.length > 0) {
    const message = 'Send no X-Forwarded-Uri, X-Forwarded-Method, X-Original-URI or X-Original-Method of your own.'
    return { code: 'invalid_request', message }
  }
  const publicHost = headers['x-forwarded-host']?.join().toLowerCase() ?? ''
  const hostname = hostnameOf(publicHost)
  if (!hostname) return malformed("must send the site's name, and no other, in X-Forwarded-Host")
  if (!target.startsWith('/') || !METHOD.test(method)) {
    return { code: 'invalid_request', message: 'The method or the path is malformed.' }
  }
  return { method, publicHost, hostname, target }
}

function malformed(duty: string): Refusal {
  return { code: 'invalid_request', message: `The site's proxy ${duty}.` }
}
