import type { ClientClass } from '@/lib/crawlers/classes'
import type { ErrorCode } from '@/lib/platform/errors'

/** `licensed` and `passed` were let in, with and without a credential. Shadow mode lets in `would_refuse`. */
export const DECISIONS = ['licensed', 'passed', 'refused', 'would_refuse'] as const
export type Decision = (typeof DECISIONS)[number]

export type GateHost = 'gateway' | 'portal'

/** One request, as the journal and the `events` table hold it. */
export interface LedgerEvent {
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
  /** What a billable request costs by itself, in digits, and the pattern that set it if it is not the plan's own. */
  price_micros: string | null
  price_path: string | null
}

/** Requests that are only counted: people's, and those of a flood that nobody pays for. */
export interface Tally
  extends Pick<
    LedgerEvent,
    'id' | 'at_ms' | 'site_id' | 'license_id' | 'crawler' | 'crawler_class' | 'decision' | 'reason' | 'bytes'
  > {
  requests: number
}

export type LedgerRecord = LedgerEvent | Tally
