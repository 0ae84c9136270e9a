import type { Refusal } from '@/lib/gate/refusal'
import type { Services } from '@/lib/platform/context'
import { publicError } from '@/lib/platform/error-response'
import { ERRORS, type ErrorBody, type ErrorCode, errorBody, WayleaveError } from '@/lib/platform/errors'
import { bearerChallenge } from '../../oauth/challenge'
import { resourceMetadataUrl } from '../../oauth/urls'
import { ACCEPT_SIGNATURE } from '../signatures/profile'
import type { Reply } from './call'

export interface Failure {
  /** `code` is UCAP's where it has one, and `reason` is always ours. */
  error: Omit<ErrorBody['error'], 'code'> & { code: string; reason: ErrorCode }
}

/** The gate's refusal, or an error. */
type Fault = Omit<Refusal, 'cause'> & Pick<ErrorBody['error'], 'fields'>

const UNAUTHORIZED = { code: 'agent_unauthorized', status: 403 }
const UCAP_CODES: Partial<Record<ErrorCode, { code: string; status: number }>> = {
  unauthenticated: UNAUTHORIZED,
  invalid_key: UNAUTHORIZED,
  invalid_signature: UNAUTHORIZED,
  quota_exceeded: { code: 'rate_limited', status: 429 },
  internal: { code: 'server_error', status: 500 },
}

/** A refusal that is thrown keeps its headers. */
export function errorOf({ code, message, retryAfterSeconds, headers }: Refusal): WayleaveError {
  return Object.assign(new WayleaveError(code, message, { retryAfterSeconds }), { headers })
}

/** For whatever was thrown. */
export function failureOf(services: Services, thrown: unknown): Reply<Failure> {
  return refusalReply(services, publicError(services, thrown))
}

export function ucapStatusOf({ code, status }: Fault): number {
  return UCAP_CODES[code]?.status ?? status ?? ERRORS[code].status
}

export function refusalReply({ config: { portalUrl } }: Services, refusal: Fault): Reply<Failure> {
  const { code: reason, retryAfterSeconds } = refusal
  const [code, status] = [UCAP_CODES[reason]?.code ?? reason, ucapStatusOf(refusal)]
  const headers = [...(refusal.headers ?? [])]
  if (retryAfterSeconds) headers.push('retry-after', String(retryAfterSeconds))
  if (code === UNAUTHORIZED.code) headers.push('accept-signature', ACCEPT_SIGNATURE)
  if (!headers.includes('www-authenticate')) headers.push(...challengeFor(portalUrl, refusal))
  return { status, headers, body: { error: { ...errorBody(portalUrl, refusal).error, code, reason } } }
}

/** Tells an OAuth client to refresh its token, to ask for more scope, or where to link. */
export function challengeFor(issuer: string, refusal: Fault): string[] {
  const isAboutToken = refusal.code === 'invalid_token' || refusal.code === 'insufficient_scope'
  if (!isAboutToken && refusal.code !== 'unauthenticated') return []
  const fault = isAboutToken ? refusal : undefined
  return ['www-authenticate', bearerChallenge({ issuer, metadataUrl: resourceMetadataUrl(issuer), fault })]
}
