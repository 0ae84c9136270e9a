import type { Credential } from '@/lib/gate/credentials'
import type { Facts } from '@/lib/gate/decide'
import type { GateSite } from '@/lib/gate/directory/model'
import type { Gate } from '@/lib/gate/model'
import { publicHostOf } from '@/lib/gate/relay/request-headers'
import type { GateRequest } from '@/lib/gate/request'
import type { Context } from '@/lib/platform/context'
import type { Fields } from './fields'

/** One call to a site's license server. */
export interface Call {
  context: Context
  gate: Gate
  site: GateSite
  address: string
  headers: Headers
  fields: Fields
}

/** The request that the caller would make to the site. */
export function requestFor({ site, address }: Call, path: string): GateRequest {
  const asked = { method: 'GET', path, query: '', headers: [], address }
  return { host: 'gateway', site, publicHost: publicHostOf(site), protocol: 'https', ...asked }
}

/** For the gate's own decisions, so that the two cannot disagree. */
export function factsFor(call: Call, credential: Credential | null, path: string): Facts {
  const { directory, config, now } = call.gate
  const request = requestFor(call, path)
  return { request, credential, offers: directory.offers, portalUrl: config.portalUrl, atMs: now() }
}
