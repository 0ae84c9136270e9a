import type { IncomingMessage } from 'node:http'
import type { Client } from '@/lib/platform/client-address'
import type { Directory } from '../directory/directory'
import type { GateSite } from '../directory/model'
import type { Gate } from '../model'
import type { Refusal } from '../refusal'
import { splitTarget } from '../request'
import { probeIdOf } from '../sightings'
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
export const NOT_TRUSTED = 'Only a proxy in TRUSTED_PROXIES may ask here'
const METHOD = /^[\w-]{1,32}$/
const LOOPBACK_HOST = /^(?:localhost|127\.0\.0\.1|\[::1\]):(\d+)$/

/** A proxy passes this refusal on to its visitors, so only the set-up check is told the proxy's address. */
export function decideOnAsker(gate: Gate, request: IncomingMessage, client: Client): Refusal | null {
  if (client.isPeerTrusted) return null
  const target = request.headers['x-forwarded-uri'] ?? request.headers['x-original-uri'] ?? ''
  const isCheck = probeIdOf(gate, { headers: request.rawHeaders, path: splitTarget(String(target)).path }) !== null
  const which = isCheck ? `, and ${client.peer} is not one` : '. "Check my set-up" names the address to add'
  return { code: 'forbidden', message: `${NOT_TRUSTED}${which}.` }
}

/** A proxy writes one of the two headers and may pass the client's other on, which must not choose a laxer site. */
export function decideOnHost(directory: Directory, request: IncomingMessage, site: GateSite): Refusal | null {
  const host = request.headers.host?.toLowerCase() ?? ''
  // Traefik sends the address that it dials, and a site that was first tried on this machine may list that name.
  if (Number(LOOPBACK_HOST.exec(host)?.[1]) === request.socket.localPort) return null
  if ((directory.siteForHost(hostnameOf(host) ?? '') ?? site) === site) return null
  return { code: 'forbidden', message: 'Host and X-Forwarded-Host name different sites.' }
}

/**
 * Proxies pass the client's own headers on with the question. So the target and the method have no default, which a
 * client could replace, and two headers that say the same thing must agree.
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
  const publicHost = (headers['x-forwarded-host']?.join() || (headers.host?.join() ?? '')).toLowerCase()
  const hostname = hostnameOf(publicHost)
  if (!hostname) return malformed("must send the site's name, and no other, in X-Forwarded-Host or Host")
  if (!target.startsWith('/') || !METHOD.test(method)) {
    return { code: 'invalid_request', message: 'The method or the path is malformed.' }
  }
  return { method, publicHost, hostname, target }
}

function malformed(duty: string): Refusal {
  return { code: 'invalid_request', message: `The site's proxy ${duty}.` }
}
