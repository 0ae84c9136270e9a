import type { Billed } from './books'
import type { Outcome, Sender, Sent } from './client'
import type { Fault, Scene } from './faults/fault'
import { type Labs, LIMIT, LIMITS, type Limit, USED_BEFOREHAND } from './market'
import { PAGE } from './origin'

/** All that is known of a round once it is over. */
export interface Evidence extends Pick<Scene, 'origin' | 'killed' | 'stopped' | 'portal'> {
  fault: Fault
  labs: Labs
  sent: readonly Sent[]
  ledger: readonly Billed[]
  /** When the call that revoked the key returned. */
  revokedAtMs: number
  isBucketNew: boolean
}

const OWN_REFUSAL: Partial<Record<Sender, Outcome>> = {
  quota: '429',
  bucket: '429',
  cap: '402',
  prepaid: '402',
  revoked: '403',
  revoking: '403',
}
const ORIGIN_FAILURES: readonly Outcome[] = ['502', '504', 'cut']

/** Its page, or the refusal that its own limit or revocation earns it. */
export function isUsual({ sender, outcome }: Sent): boolean {
  return outcome === 'whole' || outcome === OWN_REFUSAL[sender]
}

export function missingFrom(ledger: readonly Billed[], sent: readonly Sent[]): Sent[] {
  const billed = new Set(ledger.map(({ path }) => path))
  return sent.filter(({ sender, outcome, path }) => sender !== 'person' && outcome === 'whole' && !billed.has(path))
}

export function countOf(ledger: readonly Billed[], { id }: { id: string }): number {
  return ledger.filter(({ license_id }) => license_id === id).length
}

/** The bucket is emptied in the first round, and takes a day to refill. */
export function overshootOf({ ledger, labs, isBucketNew }: Evidence, limit: Limit): number {
  return countOf(ledger, labs[limit]) - (limit === 'bucket' && !isBucketNew ? 0 : LIMIT)
}

function permittedOvershoot({ blindProcesses = 1, refillsBuckets }: Fault, limit: Limit): number {
  if (limit === 'bucket') return refillsBuckets ? (blindProcesses - 1) * LIMIT : 0
  return (blindProcesses - 1) * (LIMIT - USED_BEFOREHAND)
}

/** Those that were recorded, and then lost with their process. */
export function billedButCut({ sent, ledger, killed }: Evidence): Sent[] {
  const billed = new Set(ledger.map(({ path }) => path))
  return sent.filter(({ outcome, node, path }) => outcome === 'cut' && killed.has(node) && billed.has(path))
}

function isExplained({ fault: { mayMeet }, origin, killed, stopped, portal }: Evidence, request: Sent): boolean {
  const { sender, outcome, node, path } = request
  if (isUsual(request) || (outcome === 'cut' && killed.has(node))) return true
  if (outcome === 'no_listener') return node === portal && (killed.has(node) || stopped.has(node))
  if (origin.spoiled.has(path) && ORIGIN_FAILURES.includes(outcome)) return true
  return (
    sender !== 'person' && Boolean(mayMeet?.outcomes.includes(outcome) && (mayMeet.senders?.includes(sender) ?? true))
  )
}

/** Each promise that the round broke, in a sentence. */
export function judge(evidence: Evidence): string[] {
  const { sent, ledger, origin, labs, fault, revokedAtMs } = evidence
  const byPath = new Map(sent.map((request) => [request.path, request]))
  const seen = new Set<string>()
  const repeats = ledger.filter(({ path }) => seen.has(path) || !seen.add(path))
  const excused = new Set(billedButCut(evidence).map(({ path }) => path))
  const isWrong = ({ path, bytes, license_id }: Billed): boolean => {
    const sender = byPath.get(path)?.sender ?? 'person'
    return (
      sender === 'person' || license_id !== labs[sender === 'revoking' ? 'revoked' : sender].id || bytes !== PAGE.length
    )
  }
  const isRevoked = ({ sender, startMs }: Sent): boolean =>
    sender === 'revoked' || (sender === 'revoking' && startMs > revokedAtMs)
  const unexplained = sent.filter((request) => !isExplained(evidence, request))

  const findings: [string, readonly { path: string }[]][] = [
    ['Delivered, and missing from the ledger', missingFrom(ledger, sent)],
    ['In the ledger twice', repeats],
    ['Billed, though the origin did not deliver', ledger.filter(({ path }) => !origin.delivered.has(path))],
    [
      'Billed, and not received',
      ledger.filter(({ path }) => byPath.get(path)?.outcome !== 'whole' && !excused.has(path)),
    ],
    ['Billed to the wrong license, or for the wrong bytes', ledger.filter(isWrong)],
    ['Admitted with a revoked key', sent.filter((request) => isRevoked(request) && origin.delivered.has(request.path))],
    ["A person's request failed", unexplained.filter(({ sender }) => sender === 'person')],
    ['A licensed request failed', unexplained.filter(({ sender }) => sender !== 'person')],
  ]
  const nameOf = ({ path }: { path: string }): string => `${path} (${byPath.get(path)?.outcome ?? 'never sent'})`
  const ofRequests = findings
    .filter(([, requests]) => requests.length > 0)
    .map(([what, requests]) => `${what}: ${requests.length}, such as ${requests.slice(0, 3).map(nameOf).join(', ')}.`)
  const ofLimits = LIMITS.flatMap((limit) => {
    const overshoot = overshootOf(evidence, limit)
    if (overshoot < 0) return `The ${limit} limit was missed by ${-overshoot}.`
    return overshoot > permittedOvershoot(fault, limit) ? `The ${limit} limit was passed by ${overshoot}.` : []
  })
  return [...ofRequests, ...ofLimits]
}
