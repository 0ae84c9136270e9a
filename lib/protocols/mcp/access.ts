import type { Refusal } from '@/lib/gate/refusal'
import type { Services } from '@/lib/platform/context'
import { errorBody } from '@/lib/platform/errors'
import { bearerChallenge } from '../oauth/challenge'
import { MCP_SCOPES, type McpPath, resourceMetadataUrl } from '../oauth/urls'
import type { Call } from '../ucap/calls/call'
import { hasScope, isForOneSite, lackOfScope, type Needed, ONE_SITE_ONLY } from '../ucap/subscriptions/agent'

// MCP's clients act on the HTTP status, so who may do what is settled before the SDK sees a message.

export const NO_ACCOUNT: Refusal = {
  code: 'unauthenticated',
  message: 'Link an account by OAuth, or send an API key as Authorization: Bearer.',
}

const CREDENTIAL_HEADERS = ['authorization', 'x-api-key', 'signature']

export function bringsCredential({ headers }: Request): boolean {
  return CREDENTIAL_HEADERS.some((name) => headers.has(name))
}

/** Anyone can sign, so a signature counts only once a license has bound it. */
export function hasAccount({ gate, asker: { credential }, token }: Call): boolean {
  return token !== null || gate.directory.keysFor(credential?.names ?? []).length > 0
}

/** Null if the caller may go on. `needs` is of the tool that it calls, if it calls one. */
export function refusalOf(
  call: Call,
  isOpenToGuests: boolean,
  needs: { scopes?: Needed; needsAccount?: boolean } = {},
): Refusal | null {
  if (isForOneSite(call)) return ONE_SITE_ONLY
  if (!hasAccount(call)) return isOpenToGuests && !needs.needsAccount ? null : NO_ACCOUNT
  return call.token && needs.scopes && !hasScope(call, needs.scopes) ? lackOfScope(needs.scopes) : null
}

/** It asks for what all the tools need, so that one consent is enough. */
export function challenge(
  { config: { portalUrl } }: Services,
  path: McpPath,
  refusal: Pick<Refusal, 'code' | 'message'>,
): Response {
  const isOfScope = refusal.code === 'insufficient_scope'
  // To an OAuth client, a bad key or signature is a bad token.
  const code = isOfScope ? refusal.code : 'invalid_token'
  const fault = refusal === NO_ACCOUNT ? undefined : { code, message: refusal.message }
  const metadataUrl = resourceMetadataUrl(portalUrl) + path
  const asking = { issuer: portalUrl, metadataUrl, fault, scope: MCP_SCOPES.join(' ') }
  const headers = { 'www-authenticate': bearerChallenge(asking) }
  return Response.json(errorBody(portalUrl, refusal), { status: isOfScope ? 403 : 401, headers })
}
