import { z } from 'zod'
import { line, timeOrNull, timeView } from '@/lib/platform/fields'
import type { AgentClient } from '@/lib/platform/generated/client'
import { listQuery } from '@/lib/platform/paging'
import {
  authMethodField,
  CODE_GRANT,
  clientTerms,
  GRANT_TYPES,
  REFRESH_GRANT,
  scopesField,
  termsOf,
  webUrlField,
} from './metadata'
import { keySetField } from './public-keys'
import { redirectUrisField } from './redirect-uris'
import { MAX_NAME_LENGTH } from './self-description'

const sourceField = z.enum(['admin', 'dynamic', 'document'])
const statusField = z.enum(['active', 'blocked'])

const fields = z.strictObject({
  name: line(MAX_NAME_LENGTH)
    .refine((name) => !/\p{Bidi_Control}/u.test(name), 'Remove the invisible characters that set the direction.')
    .describe('Shown to users when they are asked to link it.'),
  redirect_uris: redirectUrisField,
  token_endpoint_auth_method: authMethodField,
  jwks: keySetField.nullable().describe('The public keys for private_key_jwt.'),
  jwks_uri: webUrlField.nullable().describe('Where they are, in place of jwks.'),
  grant_types: z
    .array(z.enum(GRANT_TYPES, `Use any of ${GRANT_TYPES.join(', ')}.`), 'Give a list of grant types.')
    .max(20, 'Give each grant type once.'),
  scopes: scopesField.describe('What it may ask users for.'),
  pkce_exempt: z.boolean().describe("For a confidential client, and never for a request with UCP's scopes."),
  require_login_hint_match: z.boolean().describe('Whether the account must be the one that login_hint names.'),
})
export type ClientFields = z.output<typeof fields>

export const agentClientInput = fields.extend({
  redirect_uris: fields.shape.redirect_uris.default([]),
  token_endpoint_auth_method: fields.shape.token_endpoint_auth_method.default('client_secret_basic'),
  jwks: fields.shape.jwks.default(null),
  jwks_uri: fields.shape.jwks_uri.default(null),
  grant_types: fields.shape.grant_types.default([CODE_GRANT, REFRESH_GRANT]),
  scopes: fields.shape.scopes.default(['read', 'subscribe', 'manage', 'profile', 'email', 'openid', 'offline_access']),
  pkce_exempt: fields.shape.pkce_exempt.default(false),
  require_login_hint_match: fields.shape.require_login_hint_match.default(false),
})

export const agentClientPatch = fields.partial().extend({
  end_links: z.boolean().optional().describe('Confirms that the links which hold a scope being removed are to end.'),
})

export const agentClientQuery = listQuery.extend({
  source: sourceField.optional(),
  status: statusField.optional(),
})

export const agentClientView = z
  .object({
    id: z.string(),
    client_id: z.string().describe('The same as id, except for a metadata document, where it is the URL.'),
    name: z.string(),
    source: sourceField.describe('Nobody vouches for the name of a client whose source is not admin.'),
    status: statusField,
    ...clientTerms.shape,
    pkce_exempt: z.boolean(),
    require_login_hint_match: z.boolean(),
    secret_prefix: z.string().nullable(),
    active_links: z.int(),
    has_been_linked: z.boolean(),
    created_at: timeView,
    blocked_at: timeView.nullable(),
  })
  .meta({ id: 'AgentClient' })
export type AgentClientView = z.output<typeof agentClientView>

export const agentClientWithSecret = agentClientView.extend({
  client_secret: z.string().nullable().describe('Shown this once. Null unless this call made one.'),
})
export type AgentClientWithSecret = z.output<typeof agentClientWithSecret>

/** `activeLinks` is undefined if it has never been linked. */
export function toAgentClientView(client: AgentClient, activeLinks?: number): AgentClientView {
  return {
    id: client.handle,
    client_id: client.id,
    name: client.name,
    source: client.source,
    status: client.blockedAt ? 'blocked' : 'active',
    ...termsOf(client.metadata),
    pkce_exempt: client.isPkceExempt,
    require_login_hint_match: client.requiresHintMatch,
    secret_prefix: client.secretPrefix,
    active_links: activeLinks ?? 0,
    has_been_linked: activeLinks !== undefined,
    created_at: client.createdAt.toISOString(),
    blocked_at: timeOrNull(client.blockedAt),
  }
}
