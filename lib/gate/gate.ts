import { identifyClient } from '@/lib/crawlers/identify'
import type { Journal } from '@/lib/ledger/journal/journal'
import type { Recorder } from '@/lib/ledger/recorder'
import type { Clock } from '@/lib/platform/clock'
import type { Config } from '@/lib/platform/config'
import type { Log } from '@/lib/platform/log'
import type { Outbound } from '@/lib/platform/outbound'
import { hashSecret } from '@/lib/platform/secrets'
import { readCredential } from './credentials'
import { decideOnKey, decideOnScope, decideWithoutCredential, type Facts } from './decide'
import type { Directory } from './directory/directory'
import type { Follower } from './directory/follower'
import { standingAt } from './directory/model'
import { isFreePath } from './free-paths'
import type { Limiter } from './limits/limiter'
import { verdictOn } from './limits/verdict'
import { Passage, type Verdict, type Visit } from './passage'
import { type Answer, type Refusal, refusalAnswer, statusOf, unavailable } from './refusal'
import { type GateRequest, headerOf } from './request'

export interface Gate {
  config: Pick<Config, 'portalUrl' | 'trustedProxies' | 'adminToken'>
  directory: Directory
  follower: Follower
  limiter: Limiter
  journal: Journal
  recorder: Recorder
  outbound: Outbound
  now: Clock
  log: Log
}

const PASSED: Verdict = { decision: 'passed', reason: null }
/** Each retry follows a change to the license in the instant since the last. */
const MAX_DECISIONS = 3

/** Either a passage, for the host to `deliver`, or the answer that refuses the request, already recorded. */
export async function check(gate: Gate, asSent: GateRequest): Promise<Passage | Answer> {
  const { secret, query, hasIgnoredQueryKey } = readCredential(asSent)
  const request = query === asSent.query ? asSent : { ...asSent, query }
  const userAgent = headerOf(request.headers, 'user-agent') ?? ''
  const claim = identifyClient(userAgent)
  const visit: Visit = { request, atMs: gate.now(), userAgent, claim, hasCredential: secret !== null, key: undefined }

  const isFree = isFreePath(request.path)
  let verdict: Verdict | Refusal
  if (isFree && request.host === 'gateway') verdict = PASSED
  else if (secret === null) verdict = applyPolicy(gate, visit, hasIgnoredQueryKey)
  else verdict = await applyLicense(gate, visit, hashSecret(secret), isFree)

  return 'decision' in verdict ? new Passage(gate.recorder, visit, verdict) : refuse(gate, visit, verdict)
}

function applyPolicy(gate: Gate, visit: Visit, hasIgnoredQueryKey: boolean): Verdict | Refusal {
  const mode = visit.request.host === 'portal' ? 'enforce' : visit.request.site.mode
  if (mode === 'off') return PASSED
  const refusal = decideWithoutCredential(factsOf(gate, visit), visit.claim.class, hasIgnoredQueryKey)
  if (!refusal) return PASSED
  return mode === 'shadow' ? { decision: 'would_refuse', reason: refusal.code } : refusal
}

async function applyLicense(gate: Gate, visit: Visit, secretHash: string, isFree: boolean): Promise<Verdict | Refusal> {
  const { directory, follower, limiter, journal } = gate
  let unknownRevision = 0
  for (let decisions = 0; decisions < MAX_DECISIONS && directory.revision >= 0; decisions += 1) {
    const key = directory.keyForHash(secretHash)
    visit.key = key
    const facts = factsOf(gate, visit)
    const refusal = decideOnKey(facts, key)
    if (refusal) return refusal
    if (!key || isFree) return PASSED
    const price = decideOnScope(facts, key)
    if ('code' in price) return price
    if (!journal.isWritable) return unavailable('Requests cannot be metered right now, so none is served.')
    if (unknownRevision > key.license.revision) await limiter.forgetRevision(key.license.id)

    const standing = standingAt(key.license, visit.atMs)
    const admission = await limiter.admit(key.license, standing, Number(price.micros))
    if (admission.outcome !== 'stale') return verdictOn(facts, admission, { license: key.license, standing, price })
    if (!(await follower.catchUp())) break
    unknownRevision = admission.revision
  }
  return unavailable('Your license cannot be checked right now.')
}

function refuse(gate: Gate, visit: Visit, refusal: Refusal): Answer {
  const passage = new Passage(gate.recorder, visit, { decision: 'refused', reason: refusal.code })
  passage.settle({ status: statusOf(refusal), bytes: 0, ending: 'complete' }, () => {})
  return refusalAnswer(gate.config.portalUrl, refusal)
}

function factsOf({ directory, config }: Gate, { request, atMs }: Visit): Facts {
  return { request, atMs, offers: directory.offers, portalUrl: config.portalUrl }
}

/** For a request that names no site. It belongs to none, so it is not recorded. */
export function refuseUnknownSite({ directory, config }: Gate, named: string): Answer {
  const refusal: Refusal = directory.installId
    ? { code: 'unknown_site', message: `No site here answers to "${named.slice(0, 255)}".` }
    : unavailable('The sites have not been loaded yet.')
  return refusalAnswer(config.portalUrl, refusal)
}
