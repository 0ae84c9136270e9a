import { decideOnOverage, decideOnPrice, openBargain, type PriceOffer } from './bargain'
import type { Credential } from './credentials'
import { decideOnKey, decideOnScope, type Facts, type Scope, unknownCredential } from './decide'
import type { GateKey } from './directory/model'
import { verdictOn } from './limits/verdict'
import type { Gate } from './model'
import { PASSED, type Verdict, type Visit } from './passage'
import { type Refusal, unavailable } from './refusal'

/** Each retry follows a change to the license in the instant since the last. */
const MAX_DECISIONS = 3

export function factsOf({ directory, config }: Gate, { request, credential, atMs }: Visit): Facts {
  return { request, credential, atMs, offers: directory.offers, portalUrl: config.portalUrl }
}

/** For a request with a credential, whichever door it came by: decide by its license, and admit. */
export async function applyLicense(
  gate: Gate,
  visit: Visit,
  credential: Credential,
  isFree: boolean,
): Promise<Verdict | Refusal> {
  const { directory, follower, limiter, journal } = gate
  let unknownRevision = 0
  for (let decisions = 0; decisions < MAX_DECISIONS && directory.revision >= 0; decisions += 1) {
    const facts = factsOf(gate, visit)
    const chosen = chooseKey(facts, directory.keysFor(credential.names), isFree)
    if (!chosen) return unknownCredential(facts, credential)
    const { key, outcome: scope } = chosen
    // Anyone can name a lab's public key, so only a signature that holds puts a request in that lab's ledger.
    visit.key = credential.kind === 'signature' && credential.flaw ? undefined : key
    if (scope === null) return PASSED
    const offer: PriceOffer | Refusal | null = gate.protocols.readPriceOffer(visit.request)
    // Pay per crawl has a status of its own for a signature that does not hold.
    if ('code' in scope) return offer && scope.code === 'invalid_signature' ? { status: 400, ...scope } : scope

    const { license } = key
    if (offer && 'code' in offer) return offer
    const bargain = openBargain(facts, license, scope, offer)
    const price = decideOnPrice(facts, bargain, scope.standing)
    if ('code' in price) return price
    if (!journal.isWritable) return unavailable('Requests cannot be metered right now, so none is served.')
    if (unknownRevision > license.revision) await limiter.forgetRevision(license.id)

    const admission = await limiter.admit(license, scope.standing, Number(price.micros))
    if (admission.outcome === 'admitted') {
      const unpromised = decideOnOverage(bargain, scope.standing, admission.place)
      if (unpromised) return admission.account.giveBack(Number(price.micros)).then(() => unpromised)
    }
    if (admission.outcome !== 'stale') return verdictOn(facts, admission, { ...scope, license, price, bargain })
    if (!(await follower.catchUp())) break
    unknownRevision = admission.revision
  }
  return unavailable('Your license cannot be checked right now.')
}

interface Choice {
  key: GateKey
  /** Null for a free path. */
  outcome: Scope | Refusal | null
  /** Lower is better. */
  rank: number
}

/** A signing key may be bound to several licenses. The best for this request counts, and the oldest among equals. */
function chooseKey(facts: Facts, keys: readonly GateKey[], isFree: boolean): Choice | undefined {
  let best: Choice | undefined
  for (const key of keys) {
    const refusal = decideOnKey(facts, key)
    const outcome = refusal ?? (isFree ? null : decideOnScope(facts, key))
    const rank = refusal ? Number.POSITIVE_INFINITY : rankOf(outcome)
    if (!best || rank < best.rank) best = { key, outcome, rank }
  }
  return best
}

/** The whole page before an excerpt, and then the lower price. */
function rankOf(outcome: Scope | Refusal | null): number {
  if (outcome === null) return 0
  if ('code' in outcome) return Number.MAX_VALUE
  return outcome.isExcerpt ? Number.MAX_SAFE_INTEGER : Number(outcome.price.micros)
}
