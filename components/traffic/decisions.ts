import type { CredentialKind, Decision, GateHost } from '@/lib/ledger/event'
import type { ErrorCode } from '@/lib/platform/errors'

export const DECISION_LABELS: Record<Decision, string> = {
  licensed: 'Licensed',
  passed: 'Passed free',
  refused: 'Refused',
  would_refuse: 'Would be refused',
}

export const CREDENTIAL_LABELS: Record<CredentialKind, string> = {
  api_key: 'API key',
  license_token: 'License token',
  agent: 'Linked agent',
  signature: 'Signature',
}

export const HOST_LABELS: Record<GateHost, string> = {
  gateway: 'the gateway',
  portal: 'the portal',
  forward_auth: 'forward auth',
  catalog: 'the catalog',
  bulk: 'bulk delivery',
}

/** The reasons that the gate records. */
export const REASON_LABELS = {
  license_required: 'No license',
  blocked: 'Blocked by policy',
  payment_required: 'Payment required',
  invalid_request: 'Malformed request',
  invalid_key: 'Invalid key',
  invalid_token: 'Invalid token',
  invalid_signature: 'Invalid signature',
  insufficient_scope: 'Token may not read',
  license_inactive: 'License not active',
  not_licensed: 'Outside the license',
  https_required: 'Credential sent without HTTPS',
  rate_limited: 'Over the rate limit',
  quota_exceeded: 'Quota used up',
  origin_unavailable: 'Origin unavailable',
  unavailable: 'Gate unavailable',
} satisfies Partial<Record<ErrorCode, string>>

export function reasonLabel(code: string): string {
  const labels: Record<string, string> = REASON_LABELS
  return labels[code] ?? code
}
