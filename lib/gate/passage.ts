import { createHash, type Hash } from 'node:crypto'
import type { Verification } from '@/lib/crawlers/verification/model'
import { isBillable, type Outcome } from '@/lib/ledger/billable'
import type { Decision, LedgerEvent } from '@/lib/ledger/event'
import type { Recorder } from '@/lib/ledger/recorder'
import type { RequestPrice } from '@/lib/licensing/request-price'
import type { ErrorCode } from '@/lib/platform/errors'
import { newId } from '@/lib/platform/ids'
import { redactSecrets } from '@/lib/platform/secrets'
import type { Identity, Decision as PolicyDecision } from '@/lib/policy/engine'
import type { Bargain } from './bargain'
import type { Credential } from './credentials'
import type { GateKey, GateLicense, Standing } from './directory/model'
import type { Account } from './limits/account'
import type { GateRequest } from './request'
import { countRequest } from './traffic/counts'

/** Who asked for what, and when. */
export interface Visit {
  request: GateRequest
  atMs: number
  /** `performance.now()` when the gate took it up. The posts of a bulk delivery have none, and are in no metric. */
  startedMs?: number
  userAgent: string
  identity: Identity
  credential: Credential | null
  /** Whether a license decides. A signature that none has bound is left to the policy. */
  hasCredential: boolean
  hasIgnoredQueryKey: boolean
  key: GateKey | undefined
  /** Once the site's policy has decided. */
  judgement: Judgement | undefined
}

export interface Judgement {
  verification: Verification
  decision: PolicyDecision
  breaksRobots: boolean
}

export interface Verdict {
  decision: Decision
  reason: ErrorCode | null
  reservation?: Reservation
}

/** What a licensed request has been given. */
export interface Reservation {
  license: GateLicense
  standing: Standing
  isExcerpt: boolean
  bargain: Bargain
  account: Account
  /** What the account holds for it, and what it is billed. */
  price: RequestPrice
  /** They tell of its limits. */
  headers: string[]
}

export const PASSED: Verdict = { decision: 'passed', reason: null }

export const EVENT_HEADER = 'x-wayleave-event-id'
const MAX_PATH_LENGTH = 1024
const MAX_TARGET_LENGTH = 16 * 1024
const MAX_USER_AGENT_LENGTH = 256

/** A request that the gate has decided on. It ends in exactly one call to `settle`. */
export class Passage {
  readonly visit: Visit
  verdict: Verdict
  /** What the response gets besides the origin's headers, at every host. */
  readonly headers: string[]
  /** The event's id if it has a receipt, for the response to name. */
  readonly receiptId: string | null
  /** Takes the body as it is sent, if the receipt is to bind it. */
  readonly content: Hash | null
  readonly #recorder: Pick<Recorder, 'record' | 'count'>
  readonly #decidedMs = performance.now()
  #isSettled = false

  constructor(recorder: Pick<Recorder, 'record' | 'count'>, visit: Visit, verdict: Verdict) {
    this.#recorder = recorder
    this.visit = visit
    this.verdict = verdict
    const { site } = visit.request
    const isAsked = site.mode === 'enforce' && !isPerson(visit) && visit.judgement?.decision.wantsReceipt
    this.receiptId = verdict.reservation || isAsked ? newId('evt', visit.atMs) : null
    const isHashed = verdict.reservation ? site.engine.policy.hashesLicensedContent : isAsked
    const isSeen = verdict.decision !== 'refused' && visit.request.host !== 'forward_auth'
    this.content = isHashed && isSeen ? createHash('sha256') : null
    this.headers = verdict.reservation?.headers.slice() ?? []
    if (this.receiptId) this.headers.push(EVENT_HEADER, this.receiptId)
  }

  get isSettled(): boolean {
    return this.#isSettled
  }

  /**
   * Records the request, keeps or gives back its reservation, and then calls `proceed`.
   * The response's last byte may only be sent from there, and only if it was recorded.
   */
  settle(outcome: Outcome, proceed: (isRecorded: boolean) => void): void {
    this.#isSettled = true
    const { reservation } = this.verdict
    const billable = reservation !== undefined && isBillable(this.visit.request.method, outcome)
    const isRecorded = this.record(outcome) || !billable
    const telling =
      billable && isRecorded
        ? reservation.account.keep(outcome.bytes)
        : reservation?.account.giveBack(Number(reservation.price.micros))
    if (telling) void telling.then(() => proceed(isRecorded))
    else proceed(isRecorded)
  }

  /** Whether it got a row of its own. For a refusal, which has nothing to settle, this takes the place of `settle`. */
  record(outcome: Outcome): boolean {
    countRequest(this.visit, this.verdict, outcome, this.#decidedMs)
    const { request, atMs, userAgent, identity, credential, hasCredential, key, judgement } = this.visit
    const { decision, reservation } = this.verdict
    const { status, bytes, ending } = outcome
    const site_id = request.site.id
    const reason = this.verdict.reason ?? (ending === 'origin_failed' ? 'origin_unavailable' : null)

    if (!hasCredential && request.host !== 'portal' && request.site.mode === 'off') return false
    if (isPerson(this.visit)) {
      this.#recorder.count({
        at_ms: atMs,
        site_id,
        license_id: null,
        crawler: '',
        crawler_class: 'person',
        decision,
        reason,
        bytes,
        rule_id: judgement?.decision.ruleId,
        action: judgement?.decision.action.type,
        verification: this.#verification,
        breaks_robots: judgement?.breaksRobots,
        section: decision === 'passed' ? undefined : sectionOf(request.path),
      })
      return false
    }
    const billable = reservation !== undefined && isBillable(request.method, outcome)
    const price = billable ? reservation.price : undefined
    const path = redactSecrets(request.path)
    const event: LedgerEvent = {
      id: this.receiptId ?? newId('evt', atMs),
      at_ms: atMs,
      host: request.host,
      site_id,
      license_id: key?.license.id ?? null,
      customer_id: key?.license.customerId ?? null,
      key_id: key?.id ?? (credential?.kind === 'agent' ? credential.linkId : null),
      part_start_ms: reservation?.account.partStartMs ?? null,
      method: request.method,
      path: path.slice(0, MAX_PATH_LENGTH),
      address: mayBeReader(this.visit) ? '' : request.address,
      user_agent: redactSecrets(userAgent).slice(0, MAX_USER_AGENT_LENGTH),
      crawler: identity.claim.name,
      crawler_class: identity.claim.class,
      decision,
      reason,
      status,
      bytes,
      billable,
      price_micros: price ? String(price.micros) : null,
      price_path: price?.path || null,
    }
    if (judgement) this.#addRuling(event, judgement, outcome)
    if (this.receiptId) {
      event.url_origin = `${request.protocol}://${request.publicHost}`
      event.url_tail = (path + redactSecrets(request.query)).slice(event.path.length, MAX_TARGET_LENGTH)
      if (this.content && ending === 'complete' && decision !== 'refused')
        event.content_sha256 = this.content.digest('hex')
    }
    return this.#recorder.record(event)
  }

  /** Only of a client that names a crawler. */
  get #verification(): LedgerEvent['verification'] {
    const { judgement, identity } = this.visit
    return identity.claim.name === '' ? undefined : judgement?.verification.outcome
  }

  #addRuling(event: LedgerEvent, { verification, decision, breaksRobots }: Judgement, outcome: Outcome): void {
    const { site, method } = this.visit.request
    const { action } = decision
    event.rule_id = decision.ruleId
    event.action = action.type
    event.verification = this.#verification
    event.breaks_robots = breaksRobots
    event.verification_reason = verification.reason
    event.policy_version = site.policy_version
    event.tags = decision.tags
    if (action.type !== 'allow_metered' || site.mode !== 'enforce' || !isBillable(method, outcome)) return
    event.metered_micros = String(action.price.micros)
    event.metered_currency = action.price.currency
    event.metered_unit = action.price.unit
  }
}

function isPerson({ hasCredential, identity }: Visit): boolean {
  return !hasCredential && identity.claim.class === 'person'
}

/** These run on readers' own phones and computers too, and nothing tells those from a service's machines. */
function mayBeReader({ hasCredential, identity: { claim } }: Visit): boolean {
  return !hasCredential && !claim.proof && (claim.class === 'link_preview' || claim.class === 'feed_reader')
}

/** The first folder: enough to tell a publisher where readers are refused, and too little to tell of any one. */
function sectionOf(path: string): string {
  return /^\/[^/]{1,60}(?=\/)/.exec(path)?.[0].concat('/') ?? '/'
}
