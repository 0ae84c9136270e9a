import { randomBytes } from 'node:crypto'
import { SECOND_MS } from '@/lib/platform/clock'
import type { Services } from '@/lib/platform/context'
import { decryptSecret, encryptSecret } from '@/lib/platform/secrets'
import { isRecord } from '../field-path'
import { CALLBACK_PATH } from '../settings'
import type { System } from '../stored-system'
import { call, type Inspector, parseJson } from './connection'
import { faultOfTokenRefusal } from './failures'

export interface Tokens {
  /** Whom they were issued to. Under another client they are refused just as revoked ones are. */
  clientId: string
  access: string
  accessExpiresAtMs: number | null
  refresh: string | null
}

export interface Granted {
  tokens: Tokens
  /** Those of the ID token, checked. */
  claims: ({ sub: string } & Record<string, unknown>) | null
}

/** What ties the browser's return to its departure. */
export interface Proofs {
  state: string
  verifier: string
  nonce: string
}

const what = 'The token endpoint'

export function sealTokens({ config }: Services, tokens: Tokens): string {
  return encryptSecret(config.secretKey, JSON.stringify(tokens))
}

/** Null if there are none, or SECRET_KEY has changed. */
export function unsealTokens({ config }: Services, sealed: string | null): Tokens | null {
  try {
    return sealed === null ? null : (JSON.parse(decryptSecret(config.secretKey, sealed)) as Tokens)
  } catch {
    return null
  }
}

export function newProofs(): Proofs {
  const random = (): string => randomBytes(32).toString('base64url')
  return { state: random(), verifier: random(), nonce: random() }
}

export function redirectUri({ config }: Services): string {
  return config.portalUrl + CALLBACK_PATH
}

export function authorizationUrl(services: Services, system: System, proofs: Proofs): Promise<string> {
  const { protocol, scopes, authorization_parameters } = system.settings
  return call(services, system, { what: 'The authorization endpoint' }, async ({ openId, client }) => {
    const url = openId.buildAuthorizationUrl(client, {
      // OpenID Connect has a provider ignore offline_access unless consent is asked for.
      ...(protocol === 'oidc' && scopes.includes('offline_access') && { prompt: 'consent' }),
      ...authorization_parameters,
      redirect_uri: redirectUri(services),
      state: proofs.state,
      code_challenge: await openId.calculatePKCECodeChallenge(proofs.verifier),
      code_challenge_method: 'S256',
      ...(scopes.length > 0 && { scope: scopes.join(' ') }),
      ...(protocol === 'oidc' && { nonce: proofs.nonce }),
    })
    return url.href
  })
}

function tokensOf({ now }: Services, system: System, answer: Record<string, unknown>, old?: Tokens): Tokens {
  const { access_token, refresh_token, expires_in } = answer
  const lifeSeconds = Number(expires_in)
  return {
    clientId: system.settings.client_id,
    access: typeof access_token === 'string' ? access_token : '',
    accessExpiresAtMs: lifeSeconds > 0 ? now() + lifeSeconds * SECOND_MS : null,
    // A system that does not rotate leaves it out.
    refresh: typeof refresh_token === 'string' && refresh_token ? refresh_token : (old?.refresh ?? null),
  }
}

function inspectTokens(system: System, onArrival?: (answer: Record<string, unknown>) => Promise<void>): Inspector {
  return async (status, body) => {
    const answer = parseJson(body)
    if (status !== 200 || !isRecord(answer) || !answer.access_token) throw faultOfTokenRefusal(status, answer)
    await onArrival?.(answer)
    const stated = Object.entries(answer).filter(([, value]) => value !== null)
    // With typed-in endpoints there is no issuer to hold an ID token to.
    const usable = stated.filter(([name]) => name !== 'id_token' || system.settings.protocol === 'oidc')
    return JSON.stringify({ token_type: 'bearer', ...Object.fromEntries(usable) })
  }
}

export function redeemCode(
  services: Services,
  system: System,
  query: URLSearchParams,
  proofs: Proofs,
): Promise<Granted> {
  const isOidc = system.settings.protocol === 'oidc'
  const url = new URL(`${redirectUri(services)}?${query.toString()}`)
  if (!isOidc) url.searchParams.delete('iss')
  return call(services, system, { what, inspect: inspectTokens(system) }, async ({ openId, client }) => {
    const answer = await openId.authorizationCodeGrant(client, url, {
      expectedState: proofs.state,
      pkceCodeVerifier: proofs.verifier,
      ...(isOidc && { expectedNonce: proofs.nonce }),
    })
    return { tokens: tokensOf(services, system, answer), claims: answer.claims() ?? null }
  })
}

/** `keep` gets the new tokens before the rest of the answer is judged, since the old ones may now be dead. */
export function refreshTokens(
  services: Services,
  system: System,
  old: Tokens & { refresh: string },
  keep: (tokens: Tokens) => Promise<void>,
): Promise<Granted> {
  const inspect = inspectTokens(system, (answer) => keep(tokensOf(services, system, answer, old)))
  return call(services, system, { what, inspect }, async ({ openId, client }) => {
    const answer = await openId.refreshTokenGrant(client, old.refresh)
    return { tokens: tokensOf(services, system, answer, old), claims: answer.claims() ?? null }
  })
}

export async function revokeTokens(services: Services, system: System, { refresh, access }: Tokens): Promise<void> {
  if (!system.metadata.revocation_endpoint) return
  await call(services, system, { what: 'The revocation endpoint' }, ({ openId, client }) =>
    openId.tokenRevocation(client, refresh ?? access),
  )
}

/** Presents a code that was never issued. A system that knows our client then faults the code, and not the client. */
export function presentUnknownCode(services: Services, system: System): Promise<unknown> {
  const { state, verifier } = newProofs()
  const parameters = { code: state, code_verifier: verifier, redirect_uri: redirectUri(services) }
  return call(services, system, { what, inspect: inspectTokens(system) }, ({ openId, client }) =>
    openId.genericGrantRequest(client, 'authorization_code', parameters),
  )
}
