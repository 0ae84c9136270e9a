import { z } from 'zod'
import type { Config } from '@/lib/platform/config'
import { fieldError } from '@/lib/platform/errors'
import { line } from '@/lib/platform/fields'
import { AGENT_SCOPES, type AgentScope, knownScopes } from '../scopes'
import { keySetView } from './public-keys'
import { applicationTypeOf } from './redirect-uris'

export const CODE_GRANT = 'authorization_code'
export const REFRESH_GRANT = 'refresh_token'
export const DEVICE_GRANT = 'urn:ietf:params:oauth:grant-type:device_code'
export const CHAINING_GRANT = 'urn:ietf:params:oauth:grant-type:jwt-bearer'
export const GRANT_TYPES = [CODE_GRANT, REFRESH_GRANT, DEVICE_GRANT, CHAINING_GRANT] as const
export type GrantType = (typeof GRANT_TYPES)[number]

export const AUTH_METHODS = ['client_secret_basic', 'client_secret_post', 'private_key_jwt', 'none'] as const
export type AuthMethod = (typeof AUTH_METHODS)[number]

export const authMethodField = z.enum(AUTH_METHODS, `Use one of ${AUTH_METHODS.join(', ')}.`)
export const scopesField = z
  .array(z.enum(AGENT_SCOPES, 'There is no such scope.'), 'Give a list of scopes.')
  .min(1, 'Choose at least one.')
  .max(100, 'Give each scope once.')
  .overwrite(knownScopes)

/** A URL that the portal fetches. */
export const webUrlField = line(500).refine((text) => {
  const url = /^https?:\/\/[!-~]+$/.test(text) ? URL.parse(text) : null
  return url !== null && !url.username && !url.password && !text.includes('#')
}, 'Write a whole URL that starts with https://, with no user name and no #.')

export function requireHttps({ outbound }: Pick<Config, 'outbound'>, field: string, url: string): void {
  if (outbound !== 'loopback' && !url.startsWith('https:')) throw fieldError(field, 'Use HTTPS.')
}

/** What a client may do and how it proves who it is, whoever registered it. */
export const clientTerms = z.object({
  redirect_uris: z.array(z.string()),
  token_endpoint_auth_method: authMethodField,
  grant_types: z.array(z.enum(GRANT_TYPES)),
  scopes: z.array(z.enum(AGENT_SCOPES)),
  jwks: keySetView.nullable(),
  jwks_uri: z.string().nullable(),
})
export type ClientTerms = z.output<typeof clientTerms>

/** RFC 7591's fields, as they are stored and as the OAuth library takes them. */
export type ClientMetadata = Pick<ClientTerms, 'redirect_uris' | 'token_endpoint_auth_method' | 'grant_types'> & {
  application_type: 'native' | 'web'
  response_types: 'code'[]
  scope?: string
  jwks?: NonNullable<ClientTerms['jwks']>
  jwks_uri?: string
}

export function usesSecret(method: AuthMethod): boolean {
  return method === 'client_secret_basic' || method === 'client_secret_post'
}

/** Refuses terms that do not fit together. With `scopes` null, the client may ask for any. */
export function toMetadata(
  config: Pick<Config, 'outbound'>,
  terms: Omit<ClientTerms, 'scopes'> & { scopes: AgentScope[] | null },
): ClientMetadata {
  const { redirect_uris, token_endpoint_auth_method: method, jwks, jwks_uri, scopes } = terms
  const grant_types = GRANT_TYPES.filter((grant) => terms.grant_types.includes(grant))
  const hasCodes = grant_types.includes(CODE_GRANT)
  if (grant_types.every((grant) => grant === REFRESH_GRANT)) {
    throw fieldError('grant_types', 'Choose a grant that links an account, such as authorization_code.')
  }
  if (hasCodes && redirect_uris.length === 0) {
    throw fieldError('redirect_uris', 'The authorization code grant needs at least one.')
  }
  if (method === 'none' && grant_types.includes(CHAINING_GRANT)) {
    throw fieldError('grant_types', 'Identity chaining is only for a client with a secret or a key.')
  }
  if (method !== 'private_key_jwt' && (jwks || jwks_uri)) {
    throw fieldError(jwks ? 'jwks' : 'jwks_uri', 'Keys are only for private_key_jwt.')
  }
  if (method === 'private_key_jwt' && Boolean(jwks) === Boolean(jwks_uri)) {
    throw fieldError('jwks_uri', `Give the public keys or their URL${jwks ? ', not both' : ''}.`)
  }
  if (jwks_uri) requireHttps(config, 'jwks_uri', jwks_uri)
  return {
    application_type: applicationTypeOf(redirect_uris),
    redirect_uris,
    token_endpoint_auth_method: method,
    grant_types,
    response_types: hasCodes ? ['code'] : [],
    ...(scopes && { scope: scopes.join(' ') }),
    ...(jwks && { jwks }),
    ...(jwks_uri && { jwks_uri }),
  }
}

const storedMetadata = z.object({
  redirect_uris: clientTerms.shape.redirect_uris.default([]),
  token_endpoint_auth_method: authMethodField.default('client_secret_basic'),
  grant_types: clientTerms.shape.grant_types.default([CODE_GRANT]),
  scope: z.string().optional(),
  jwks: clientTerms.shape.jwks.default(null),
  jwks_uri: clientTerms.shape.jwks_uri.default(null),
})

/** What is left out has RFC 7591's default. */
export function termsOf(metadata: unknown): ClientTerms {
  const { scope, ...terms } = storedMetadata.parse(metadata)
  return { ...terms, scopes: scope === undefined ? [...AGENT_SCOPES] : knownScopes(scope.split(' ')) }
}
