import type * as OpenId from 'openid-client'
import type { Services } from '@/lib/platform/context'
import { parseBoundedJson } from '@/lib/platform/json'
import { decryptSecret } from '@/lib/platform/secrets'
import { Fault } from '../fault'
import { isSafeForSecrets, type Settings } from '../settings'
import type { System } from '../stored-system'
import { faultOf, faultOfNetwork, faultOfStatus } from './failures'

export interface Connection {
  openId: typeof OpenId
  client: OpenId.Configuration
}

/** Sees each answer, read whole, before the library does. It may throw a `Fault`, or give another body. */
export type Inspector = (status: number, body: string) => Promise<string> | string

const NO_BODY = [204, 205, 304]

/** `what` names the endpoint in faults. Redirects are not followed. */
function fetchThrough({ outbound }: Services, what: string, inspect: Inspector): OpenId.CustomFetch {
  const send = outbound.fetcher({ chosenBy: 'operator' })
  return async (url, options) => {
    if (!isSafeForSecrets(new URL(url))) throw new Fault('unreadable', `${what} is not HTTPS.`, false)
    const { status, headers, body } = await send(url, options as RequestInit)
      .then(async (response) => ({ status: response.status, headers: response.headers, body: await response.text() }))
      .catch((error: unknown) => Promise.reject(faultOfNetwork(what, error)))
    const inspected = await inspect(status, body)
    return new Response(NO_BODY.includes(status) ? null : inspected, { status, headers })
  }
}

export function onlySuccess(what: string): Inspector {
  return (status, body) => {
    if (status !== 200) throw faultOfStatus(what, status)
    return body
  }
}

/** Runs one call of openid-client, which is loaded on first use. Every failure comes out as a `Fault`. */
export async function call<Result>(
  services: Services,
  system: System,
  { what, inspect = onlySuccess(what) }: { what: string; inspect?: Inspector },
  work: (connection: Connection) => Promise<Result> | Result,
): Promise<Result> {
  const openId = await import('openid-client')
  const { client_id, client_authentication } = system.settings
  const authenticate =
    client_authentication === 'client_secret_post' ? openId.ClientSecretPost : openId.ClientSecretBasic
  const secret = readClientSecret(services, system)
  try {
    const client = new openId.Configuration(system.metadata, client_id, undefined, authenticate(secret))
    // `fetchThrough` insists on HTTPS itself, except on loopback.
    openId.allowInsecureRequests(client)
    client[openId.customFetch] = fetchThrough(services, what, inspect)
    return await work({ openId, client })
  } catch (error) {
    throw faultOf(what, error)
  }
}

function readClientSecret({ config }: Services, { clientSecret }: System): string {
  try {
    return decryptSecret(config.secretKey, clientSecret)
  } catch {
    throw new Fault('client_refused', 'The client secret was saved under another SECRET_KEY. Enter it again.', false)
  }
}

/** The system's endpoints: by discovery, or as they were typed in. */
export async function findEndpoints(services: Services, settings: Settings): Promise<OpenId.ServerMetadata> {
  if (settings.issuer === null) {
    return {
      issuer: new URL(settings.token_url ?? '').origin,
      authorization_endpoint: settings.authorization_url ?? undefined,
      token_endpoint: settings.token_url ?? undefined,
      userinfo_endpoint: settings.userinfo_url ?? undefined,
      revocation_endpoint: settings.revocation_url ?? undefined,
    }
  }
  const what = 'The discovery document'
  const openId = await import('openid-client')
  const options = {
    [openId.customFetch]: fetchThrough(services, what, onlySuccess(what)),
    execute: [openId.allowInsecureRequests],
  }
  const client = await openId
    .discovery(new URL(settings.issuer), settings.client_id, undefined, undefined, options)
    .catch((error: unknown) => Promise.reject(faultOf(what, error)))
  const found = client.serverMetadata()
  const needed = [
    'authorization_endpoint',
    'token_endpoint',
    ...(settings.source === 'userinfo' ? ['userinfo_endpoint'] : []),
  ]
  for (const name of needed) {
    const url = found[name]
    if (typeof url !== 'string' || !URL.canParse(url) || !isSafeForSecrets(new URL(url))) {
      throw new Fault('unreadable', `${what} has no ${name} with HTTPS.`)
    }
  }
  const { issuer, authorization_endpoint, token_endpoint, userinfo_endpoint, revocation_endpoint } = found
  return {
    issuer,
    authorization_endpoint,
    token_endpoint,
    userinfo_endpoint,
    revocation_endpoint,
    authorization_response_iss_parameter_supported: found.authorization_response_iss_parameter_supported,
    id_token_signing_alg_values_supported: found.id_token_signing_alg_values_supported,
    userinfo_signing_alg_values_supported: found.userinfo_signing_alg_values_supported,
  }
}

/** Undefined if it is not JSON. */
export function parseJson(text: string): unknown {
  try {
    return parseBoundedJson(text)
  } catch {
    return undefined
  }
}
