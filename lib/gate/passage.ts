import type { Claim } from '@/lib/crawlers/identify'
import type { Decision } from '@/lib/ledger/event'
import type { Recorder } from '@/lib/ledger/recorder'
import type { RequestPrice } from '@/lib/licensing/request-price'
import type { ErrorCode } from '@/lib/platform/errors'
import { newId } from '@/lib/platform/ids'
import { redactSecrets } from '@/lib/platform/secrets'
import type { GateKey } from './directory/model'
import type { Account } from './limits/account'
import type { GateRequest } from './request'

/** Who asked for what, and when. */
export interface Visit {
  request: GateRequest
  atMs: number
  userAgent: string
  claim: Claim
  hasCredential: boolean
  key: GateKey | undefined
}

export interface Verdict {
  decision: Decision
  reason: ErrorCode | null
  /** What a licensed request has reserved, and the headers that tell of its limits. */
  reservation?: { account: Account; price: RequestPrice; headers: string[] }
}

export interface Outcome {
  status: number
  /** Body bytes handed to the client. */
  bytes: number
  ending: 'complete' | 'client_left' | 'origin_failed'
}

const MAX_PATH_LENGTH = 1024
const MAX_USER_AGENT_LENGTH = 256

export function isBillable(method: string, { status, bytes, ending }: Outcome): boolean {
  if (status < 200 || status > 299 || method === 'HEAD' || ending === 'origin_failed') return false
  // A client that gave up before the first byte was kept waiting by the origin, and got nothing.
  return bytes > 0 || (ending === 'complete' && method !== 'OPTIONS')
}

/** A request that the gate has decided on. It ends in exactly one call to `settle`. */
export class Passage {
  readonly visit: Visit
  readonly verdict: Verdict
  readonly #recorder: Recorder

  constructor(recorder: Recorder, visit: Visit, verdict: Verdict) {
    this.#recorder = recorder
    this.visit = visit
    this.verdict = verdict
  }

  /**
   * Records the request, keeps or gives back its reservation, and then calls `proceed`.
   * The response's last byte may only be sent from there, and only if it was recorded.
   */
  settle(outcome: Outcome, proceed: (isRecorded: boolean) => void): void {
    const { reservation } = this.verdict
    const billable = reservation !== undefined && isBillable(this.visit.request.method, outcome)
    const isRecorded = this.#record(outcome, billable)
    const telling =
      billable && isRecorded
        ? reservation.account.keep(outcome.bytes)
        : reservation?.account.giveBack(Number(reservation.price.micros))
    if (telling) void telling.then(() => proceed(isRecorded))
    else proceed(isRecorded)
  }

  #record({ status, bytes, ending }: Outcome, billable: boolean): boolean {
    const { request, atMs, userAgent, claim, hasCredential, key } = this.visit
    const { decision, reservation } = this.verdict
    const price = billable ? reservation?.price : undefined
    const site_id = request.site.id
    const reason = this.verdict.reason ?? (ending === 'origin_failed' ? 'origin_unavailable' : null)

    if (!hasCredential && request.host === 'gateway' && request.site.mode === 'off') return true
    if (!hasCredential && claim.class === 'person') {
      const who = { license_id: null, crawler: '', crawler_class: claim.class }
      this.#recorder.count({ at_ms: atMs, site_id, decision, reason, bytes, ...who })
      return true
    }
    return this.#recorder.record({
      id: newId('evt', atMs),
      at_ms: atMs,
      host: request.host,
      site_id,
      license_id: key?.license.id ?? null,
      customer_id: key?.license.customerId ?? null,
      key_id: key?.id ?? null,
      part_start_ms: reservation?.account.partStartMs ?? null,
      method: request.method,
      path: redactSecrets(request.path).slice(0, MAX_PATH_LENGTH),
      address: request.address,
      user_agent: redactSecrets(userAgent).slice(0, MAX_USER_AGENT_LENGTH),
      crawler: claim.name,
      crawler_class: claim.class,
      decision,
      reason,
      status,
      bytes,
      billable,
      price_micros: price ? String(price.micros) : null,
      price_path: price?.path || null,
    })
  }
}
