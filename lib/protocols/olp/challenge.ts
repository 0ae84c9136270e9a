import type { Visit } from '@/lib/gate/passage'
import { type Refusal, statusOf } from '@/lib/gate/refusal'

const MAX_DESCRIPTION_LENGTH = 300

/** Text in the characters that OAuth allows an error_description, which are also safe in a quoted header value. */
export function asDescription(text: string): string {
  return text
    .normalize('NFD')
    .replace(/\p{M}/gu, '')
    .replace(/["‘’“”]/g, "'")
    .replace(/[^ -[\]-~]/gu, '?')
}

/** The value of WWW-Authenticate, for every 401 and 402, and for the 403 and 503 of a token. */
export function challengeFor(refusal: Refusal, { credential }: Visit): string | null {
  // The commonest refusal by far, and its body says the rest.
  if (refusal.cause === 'unlicensed') return 'License error="invalid_request"'
  const error = errorOf(refusal, credential?.kind === 'license_token')
  if (error === null) return null
  const description = asDescription(refusal.message)
  const short =
    description.length > MAX_DESCRIPTION_LENGTH ? `${description.slice(0, MAX_DESCRIPTION_LENGTH - 3)}...` : description
  return `License error="${error}", error_description="${short}"`
}

function errorOf(refusal: Refusal, hasToken: boolean): string | null {
  const status = statusOf(refusal)
  if (status === 401) return refusal.code === 'invalid_token' ? 'invalid_token' : 'invalid_request'
  if (status === 402) return 'insufficient_scope'
  if (!hasToken) return null
  if (status === 403) return refusal.code === 'https_required' ? 'invalid_request' : 'insufficient_scope'
  return status === 503 ? 'server_error' : null
}
