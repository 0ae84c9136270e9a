import type { CredentialKind } from '@/lib/ledger/event'
import { hashSecret, redactSecrets } from '@/lib/platform/secrets'
import type { Refusal } from './refusal'
import { type GateRequest, isNamed, takeParameters } from './request'

interface Named<Kind extends CredentialKind> {
  kind: Kind
  /** What the directory may hold it under: see `KeyRow.name`. */
  names: readonly string[]
  /** Why its own protocol does not accept it for this request. */
  flaw: Refusal | null
}

export interface Signature extends Named<'signature'> {
  /** The directory that has the key. It is proven only if there is no flaw. */
  agent: string | null
  /** The lower-case names of the headers that are signed. */
  covered: readonly string[]
}

export interface AgentToken extends Named<'agent'> {
  /** Null unless the token is whole and its link stands. */
  readonly linkId: string | null
}

/** A credential as it came, not yet looked up. */
export type Credential = Named<'api_key' | 'license_token'> | Signature | AgentToken

interface Presented {
  /** Null if there is none that counts. */
  apiKey: Credential | null
  /** A key came in the query, and the site does not take keys there. */
  hasIgnoredQueryKey: boolean
  /** The query without our key. */
  query: string
}

const API_KEY = /^lic_[0-9a-f]{64}$/
const IN_KEY_HEADER = /(?:^|,\s*)(lic_[0-9a-f]{64})(?:$|\s*,)/
const BEARER = /^bearer\s+(\S+)$/i

/** Looks in X-API-Key, then Authorization, then the query. On the gateway, what is not ours is the site's own. */
export function readApiKey({ host, site, headers, query }: GateRequest): Presented {
  let fromKeyHeader: string | undefined
  let fromBearer: string | undefined
  let foreign: string | undefined
  for (let index = 0; index < headers.length; index += 2) {
    const name = headers[index]
    const value = headers[index + 1] ?? ''
    if (isNamed(name, 'x-api-key')) {
      fromKeyHeader ??= IN_KEY_HEADER.exec(value)?.[1]
      foreign ||= value
    } else if (isNamed(name, 'authorization')) {
      const token = BEARER.exec(value)?.[1] ?? ''
      if (API_KEY.test(token)) fromBearer ??= token
      else if (token.startsWith('lic_')) foreign ||= token
    }
  }

  const inQuery = query.includes('key')
    ? takeParameters(query, (name, value) => name === 'api_key' && API_KEY.test(value))
    : { values: [], query }
  const fromQuery = site.allow_query_key ? inQuery.values[0] : undefined
  // The portal has no site's keys to pass on, so there a malformed key is a wrong key.
  const malformed = host === 'portal' && foreign ? foreign : null
  const secret = fromKeyHeader ?? fromBearer ?? fromQuery ?? malformed
  return {
    apiKey: secret === null ? null : { kind: 'api_key', names: [hashSecret(secret)], flaw: null },
    hasIgnoredQueryKey: inQuery.values.length > 0 && !site.allow_query_key,
    // Under a misspelt name it is no credential, but still a secret.
    query: redactSecrets(inQuery.query),
  }
}
