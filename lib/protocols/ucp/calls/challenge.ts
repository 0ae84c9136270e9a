import type { Context } from '@/lib/platform/context'
import { bearerChallenge } from '../../oauth/challenge'
import { resourceMetadataUrl, UCP_PATHS } from '../../oauth/urls'
import type { Call } from '../wire/call'
import { ProtocolFault } from '../wire/faults'
import { errorOutcome } from '../wire/messages'

type Asker = Pick<Call, 'version' | 'transport'> & { context: Context }

/** `error` is the challenge's. A request that had no token gets none. */
export function challenge(
  { context, version, transport }: Asker,
  error: 'invalid_token' | 'insufficient_scope' | null,
  content: string,
  scope?: string,
): ProtocolFault {
  const code = error === 'insufficient_scope' ? error : 'identity_required'
  const issuer = context.config.portalUrl
  const metadataUrl = resourceMetadataUrl(issuer) + UCP_PATHS[transport]
  const fault = error ? { code: error, message: content } : undefined
  const { body } = errorOutcome(version, [{ type: 'error', code, severity: 'requires_buyer_review', content }])
  const headers = { 'www-authenticate': bearerChallenge({ issuer, metadataUrl, fault, scope }) }
  return new ProtocolFault(code, content, { headers, envelope: body })
}

/** For an operation to throw when it needs the buyer and `call.agent` is null: a 401, or a 403 for too little scope. */
export function linkRequired(call: Call, scope: string, content = "Link the buyer's account first."): ProtocolFault {
  // With no scope named, a client asks for those of the resource's metadata, and one consent serves every operation.
  if (!call.lacksScope) return challenge(call, null, content)
  return challenge(call, 'insufficient_scope', `This token lacks the scope ${scope}.`, scope)
}
