import type { Services } from '@/lib/platform/context'
import { publicError } from '@/lib/platform/error-response'
import { storefrontUrl } from './messages'

const DISCOVERY = -32001
const REFUSED = -32000
const INVALID_REQUEST = -32600
const INVALID_PARAMS = -32602
const INTERNAL = -32603

/** The errors that UCP names, each with its HTTP status and its JSON-RPC code. */
const FAULTS = {
  invalid_profile_url: [400, DISCOVERY],
  profile_unreachable: [424, DISCOVERY],
  profile_malformed: [422, DISCOVERY],
  version_unsupported: [422, DISCOVERY],
  profile_not_trusted: [403, REFUSED],
  signature_missing: [401, REFUSED],
  signature_invalid: [401, REFUSED],
  key_not_found: [401, REFUSED],
  digest_mismatch: [400, INVALID_REQUEST],
  algorithm_unsupported: [400, INVALID_REQUEST],
  request_too_large: [400, INVALID_PARAMS],
  identity_required: [401, REFUSED],
  insufficient_scope: [403, REFUSED],
  rate_limited: [429, REFUSED],
  idempotency_conflict: [409, REFUSED],
} as const
export type FaultCode = keyof typeof FAULTS

interface Details {
  headers?: Record<string, string>
  /** More members of the body. */
  members?: object
  /** An error outcome, to send in place of `{code, content}`. Its schema allows no other member. */
  envelope?: object
}

/** A refusal by one of UCP's own codes. Any other refusal is a `WayleaveError`. */
export class ProtocolFault extends Error {
  override readonly name = 'ProtocolFault'
  readonly code: FaultCode
  readonly details: Details

  constructor(code: FaultCode, message: string, details: Details = {}) {
    super(message)
    this.code = code
    this.details = details
  }
}

export interface Failure {
  status: number
  rpcCode: number
  headers: Record<string, string>
  message: string
  body: object
}

export function failureOf(services: Services, error: unknown): Failure {
  if (error instanceof ProtocolFault) {
    const [status, rpcCode] = FAULTS[error.code]
    const { headers = {}, members, envelope } = error.details
    const { code, message } = error
    const wayOn = rpcCode === DISCOVERY && { continue_url: storefrontUrl(services.config) }
    return { status, rpcCode, headers, message, body: envelope ?? { code, content: message, ...wayOn, ...members } }
  }
  const { code, status, message, retryAfterSeconds } = publicError(services, error)
  return {
    status,
    rpcCode: status === 400 ? INVALID_PARAMS : status === 500 ? INTERNAL : REFUSED,
    headers: retryAfterSeconds === undefined ? {} : { 'retry-after': String(retryAfterSeconds) },
    message,
    body: { code, content: message, retry_after: retryAfterSeconds },
  }
}
