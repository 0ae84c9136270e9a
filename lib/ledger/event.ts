import type { ClientClass } from '@/lib/crawlers/classes'
import type { Outcome, VerificationReason } from '@/lib/crawlers/verification/model'
import type { ErrorCode } from '@/lib/platform/errors'

/** `licensed` and `passed` were let in, with and without a credential. Shadow mode lets in `would_refuse`. */
export const DECISIONS = ['licensed', 'passed', 'refused', 'would_refuse'] as const
export type Decision = (typeof DECISIONS)[number]

/** What an erasure leaves in place of an address. It looks hashed. Such a row has lost its URL, and so its receipt. */
export const NO_ADDRESS = 'anon_none'

export const GATE_HOSTS = ['gateway', 'portal', 'forward_auth', 'catalog', 'bulk'] as const
export type GateHost = (typeof GATE_HOSTS)[number]

export const CREDENTIAL_KINDS = ['api_key', 'license_token', 'signature', 'agent'] as const
export type CredentialKind = (typeof CREDENTIAL_KINDS)[number]

export const POLICY_ACTIONS = ['allow', 'block', 'rate_limit', 'allow_metered', 'require_license'] as const
export type PolicyAction = (typeof POLICY_ACTIONS)[number]

/** What the site's policy made of a request. One with a credential, or for a free path, has none of it. */
export interface Ruled {
  rule_id?: string
  action?: PolicyAction
  /** Only of a client that names a crawler. */
  verification?: Outcome
  breaks_robots?: boolean
}

/** One request, as the journal and the `events` table hold it. */
export interface LedgerEvent extends Ruled {
  /** Made with `at_ms`: see `timeOfEvent`. */
  id: string
  at_ms: number
  host: GateHost
  site_id: string
  license_id: string | null
  customer_id: string | null
  key_id: string | null
  /** The part of the license's month that an admitted request counts toward. */
  part_start_ms: number | null
  method: string
  path: string
  address: string
  user_agent: string
  /** The crawler's name, such as GPTBot; empty if the user agent names none. */
  crawler: string
  crawler_class: ClientClass
  decision: Decision
  reason: ErrorCode | null
  status: number
  bytes: number
  billable: boolean
  /** What a billable request costs by itself, in digits, and what set it: see `Usage.pricePath`. */
  price_micros: string | null
  price_path: string | null
  verification_reason?: VerificationReason
  policy_version?: number
  tags?: readonly string[]
  /** The price, in digits, that an `allow_metered` rule put on a delivered response. Nobody is billed for it. */
  metered_micros?: string
  metered_currency?: string
  metered_unit?: string
  /** An event has a receipt if it has these. Its URL is `url_origin`, `path` and `url_tail`, joined. */
  url_origin?: string
  url_tail?: string
  content_sha256?: string
}

/** Requests that are only counted: people's, and those of a flood that nobody pays for. */
export interface Tally
  extends Ruled,
    Pick<
      LedgerEvent,
      'at_ms' | 'site_id' | 'license_id' | 'crawler' | 'crawler_class' | 'decision' | 'reason' | 'bytes'
    >,
    Pick<LedgerEvent, 'metered_micros' | 'metered_currency'> {
  requests: number
  /** The first folder of the path, where people are refused. */
  section?: string
}

export type LedgerRecord = LedgerEvent | Tally

/** The ledger has no index of ids. An id begins with its event's time, which finds it. Null if it is no event's id. */
export function timeOfEvent(id: string): Date | null {
  const digits = /^evt_(0[0-9a-f]{11})[0-9a-f]{16}$/.exec(id)?.[1]
  return digits === undefined ? null : new Date(Number.parseInt(digits, 16))
}
