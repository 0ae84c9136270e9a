import type { Visit } from '@/lib/gate/passage'
import { type Refusal, statusOf } from '@/lib/gate/refusal'
import { asShortDescription } from '../oauth/description'

/** The value of WWW-Authenticate, for every 401 and 402, and for the 403 and 503 of a token. An agent gets OAuth's. */
export function challengeFor(refusal: Refusal, { credential }: Visit): string | null {
  if (credential?.kind === 'agent') return null
  // The commonest refusal by far, and its body says the rest.
  if (refusal.cause === 'unlicensed') return 'License error="invalid_request"'
  const error = errorOf(refusal, credential?.kind === 'license_token')
  if (error === null) return null
  return `License error="${error}", error_description="${asShortDescription(refusal.message)}"`
}

function errorOf(refusal: Refusal, hasToken: boolean): string | null {
  const status = statusOf(refusal)
  if (status === 401) return refusal.code === 'invalid_token' ? 'invalid_token' : 'invalid_request'
  if (status === 402) return 'insufficient_scope'
  if (!hasToken) return null
  if (status === 403) return refusal.code === 'https_required' ? 'invalid_request' : 'insufficient_scope'
  return status === 503 ? 'server_error' : null
}
