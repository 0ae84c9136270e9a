import { z } from 'zod'
import type { Config } from '@/lib/platform/config'
import { parseInput } from '@/lib/platform/input'
import { knownScopes } from '../scopes'
import {
  authMethodField,
  type ClientMetadata,
  CODE_GRANT,
  DEVICE_GRANT,
  REFRESH_GRANT,
  toMetadata,
  webUrlField,
} from './metadata'
import { keySetField } from './public-keys'
import { redirectUrisField } from './redirect-uris'

export const MAX_NAME_LENGTH = 100
const NO_NAME = 'Unnamed agent'
/** Never identity chaining: a client that its user has unlinked could come back under a new id. */
const OPEN_GRANTS = [CODE_GRANT, REFRESH_GRANT, DEVICE_GRANT] as const

const selfDescription = z.object({
  client_name: z.string('Give the name as a string.').nullish(),
  redirect_uris: redirectUrisField.nullish(),
  token_endpoint_auth_method: authMethodField.nullish(),
  grant_types: z.array(z.string(), 'Give a list of grant types.').nullish(),
  scope: z.string('Give the scopes in one string, with spaces between them.').nullish(),
})
const ownKeys = z.object({ jwks: keySetField.nullish(), jwks_uri: webUrlField.nullish() })

export interface SelfDescription {
  name: string
  metadata: ClientMetadata
}

/**
 * What we take of the metadata that a client wrote for itself. All other fields are dropped, so no logo, link or
 * setting of ours comes in this way. Grants and scopes that we lack are dropped too: one text serves many servers.
 */
export function readSelfDescription(config: Pick<Config, 'outbound'>, input: unknown): SelfDescription {
  const given = parseInput(selfDescription, input)
  const method = given.token_endpoint_auth_method ?? 'client_secret_basic'
  const keys = method === 'private_key_jwt' ? parseInput(ownKeys, input) : {}
  const scopes = knownScopes(given.scope?.split(/[\s,]+/) ?? [])
  const metadata = toMetadata(config, {
    redirect_uris: given.redirect_uris ?? [],
    token_endpoint_auth_method: method,
    grant_types: OPEN_GRANTS.filter((grant) => (given.grant_types ?? [CODE_GRANT, REFRESH_GRANT]).includes(grant)),
    scopes: scopes.length > 0 ? scopes : null,
    jwks: keys.jwks ?? null,
    jwks_uri: keys.jwks_uri ?? null,
  })
  return { name: plainName(given.client_name ?? ''), metadata }
}

/** One line in which every character shows, and none moves or covers the text around it. */
export function plainName(written: string): string {
  const shown = written
    .replace(/[\s\u2800]/g, ' ')
    .replace(/[\p{Cc}\p{Cf}\p{Cs}\p{Co}\p{Default_Ignorable_Code_Point}]/gu, '')
    .normalize('NFC')
    .replace(/(\p{M}{3})\p{M}+/gu, '$1')
    .replace(/ +/g, ' ')
    .trim()
  return (
    shown
      .slice(0, MAX_NAME_LENGTH)
      .replace(/\p{Cs}$/u, '')
      .trim() || NO_NAME
  )
}
