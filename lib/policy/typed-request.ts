import { typedDirectoryName } from '@/lib/crawlers/signatures/directory-name'
import { normaliseAddress } from '@/lib/platform/addresses'
import type { PolicyRequest } from './model'

/** `failed` is a check that should have been possible, such as one during a DNS outage. */
export const ASSUMPTIONS = ['verified', 'impostor', 'unchecked', 'failed'] as const
export type Assumption = (typeof ASSUMPTIONS)[number]

/** A request as a person writes one down, in a fixture, a form or a command. */
export interface TypedRequest {
  user_agent?: string | undefined
  /** With any query, and with escapes or without. */
  path?: string | undefined
  host?: string | undefined
  method?: string | undefined
  ip?: string | undefined
  headers?: Record<string, string> | undefined
  /** The directory by whose key it is taken to be well signed. */
  signer?: string | undefined
}

/** The request as the gateway would have read it. An address that is missing, or is none, is empty. */
export function toPolicyRequest(typed: TypedRequest, defaultHost: string): PolicyRequest {
  const { user_agent: userAgent = '', headers = {} } = typed
  const target = Buffer.from(typed.path || '/').toString('latin1')
  const [path = ''] = target.split('?', 1)
  const host = typed.host?.toLowerCase() || defaultHost
  const others = Object.entries(headers).filter(([name]) => !/^(?:host|user-agent)$/i.test(name))
  return {
    host,
    method: typed.method?.toUpperCase() || 'GET',
    path: path.startsWith('/') ? path : `/${path}`,
    query: target.slice(path.length),
    address: normaliseAddress(typed.ip ?? '') ?? '',
    userAgent,
    signer: typedDirectoryName(typed.signer ?? '') ?? '',
    headers: ['host', host, ...(userAgent ? ['user-agent', userAgent] : []), ...others.flat()],
  }
}
