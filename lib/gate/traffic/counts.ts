import type { Outcome } from '@/lib/ledger/billable'
import { DECISIONS, type Decision, GATE_HOSTS } from '@/lib/ledger/event'
import { ERRORS, type ErrorCode } from '@/lib/platform/errors'
import { processSlot } from '@/lib/platform/process-slot'
import type { Identity } from '@/lib/policy/engine'
import type { GateKey } from '../directory/model'
import type { GateRequest } from '../request'

// Plain counters for the request path. Labels are put on them only when somebody reads them.

export const REASONS: readonly (ErrorCode | null)[] = [null, ...(Object.keys(ERRORS) as ErrorCode[])]
/** The upper ends of the histograms' buckets. One more bucket takes the rest, and a last cell holds the sum. */
export const GATE_BOUNDS_MS = [0.025, 0.05, 0.1, 0.25, 0.5, 1, 2.5, 5, 10, 25, 100, 500, 2500]
export const ANSWER_BOUNDS_MS = [1, 2.5, 5, 10, 25, 50, 100, 250, 500, 1000, 2500, 10_000, 60_000]
export const HISTOGRAM_CELLS = GATE_BOUNDS_MS.length + 2
/** A kind of request is a host of the gate and a decision. */
export const KINDS = GATE_HOSTS.length * DECISIONS.length

export const MAX_SITES = 200
/** No slug has an underscore. */
export const OTHER_SITES = '_other'

/** As much of a passage's visit and verdict as is counted or logged. */
export interface Visit {
  request: GateRequest
  startedMs?: number
  identity: Identity
  key: GateKey | undefined
}

export interface Verdict {
  decision: Decision
  reason: ErrorCode | null
}

export interface SiteCounts {
  /** By kind, then by reason. */
  requests: Float64Array
  /** By the status's first digit. */
  statuses: Float64Array
  bytes: number
  /** Requests that went on to the origin, and those that it failed or answered with a 5xx. */
  originCalls: number
  originFailures: number
}

export interface Traffic {
  sites: Map<string, SiteCounts>
  /** A histogram for each kind. */
  gateTimes: Float64Array
  answerTimes: Float64Array
  /** Told of each request, while there is an access log. */
  onCounted: ((visit: Visit, verdict: Verdict) => void) | null
}

/** All that this process's gate has decided since it started. */
export const traffic = processSlot<Traffic>('traffic').getOrMake(() => ({
  sites: new Map(),
  gateTimes: new Float64Array(KINDS * HISTOGRAM_CELLS),
  answerTimes: new Float64Array(KINDS * HISTOGRAM_CELLS),
  onCounted: null,
}))

/** Call once for a request, as it ends. `decidedMs` is `performance.now()` when the gate had decided. */
export function countRequest(visit: Visit, verdict: Verdict, outcome: Outcome, decidedMs: number): void {
  const { request, startedMs } = visit
  if (startedMs === undefined) return
  const site = traffic.sites.get(request.site.slug) ?? addSite(request.site.slug)
  const kind = GATE_HOSTS.indexOf(request.host) * DECISIONS.length + DECISIONS.indexOf(verdict.decision)
  const hasFailed = outcome.ending === 'origin_failed'
  const reason = verdict.reason ?? (hasFailed ? 'origin_unavailable' : null)

  add(site.requests, kind * REASONS.length + (reason === null ? 0 : REASONS.indexOf(reason)), 1)
  add(site.statuses, Math.floor(outcome.status / 100), 1)
  site.bytes += outcome.bytes
  if (verdict.decision !== 'refused' && (request.host === 'gateway' || request.host === 'portal')) {
    site.originCalls += 1
    if (hasFailed || outcome.status >= 500) site.originFailures += 1
  }
  observe(traffic.gateTimes, kind, GATE_BOUNDS_MS, decidedMs - startedMs)
  observe(traffic.answerTimes, kind, ANSWER_BOUNDS_MS, performance.now() - startedMs)
  traffic.onCounted?.(visit, verdict)
}

function addSite(slug: string): SiteCounts {
  const name = traffic.sites.size < MAX_SITES ? slug : OTHER_SITES
  const counts = traffic.sites.get(name) ?? {
    requests: new Float64Array(KINDS * REASONS.length),
    statuses: new Float64Array(10),
    bytes: 0,
    originCalls: 0,
    originFailures: 0,
  }
  traffic.sites.set(name, counts)
  return counts
}

function observe(histograms: Float64Array, kind: number, boundsMs: number[], tookMs: number): void {
  let bucket = 0
  while (bucket < boundsMs.length && tookMs > (boundsMs[bucket] ?? 0)) bucket += 1
  add(histograms, kind * HISTOGRAM_CELLS + bucket, 1)
  add(histograms, (kind + 1) * HISTOGRAM_CELLS - 1, tookMs)
}

function add(cells: Float64Array, index: number, amount: number): void {
  cells[index] = (cells[index] ?? 0) + amount
}
