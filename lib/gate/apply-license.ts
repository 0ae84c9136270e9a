import type { ErrorCode } from '@/lib/platform/errors'
import { decideOnOverage, decideOnPrice, openBargain, type PriceOffer } from './bargain'
import type { Credential } from './credentials'
import { type Facts, type Scope, unknownCredential } from './decide'
import type { GateLicense } from './directory/model'
import { verdictOn } from './limits/verdict'
import type { Gate } from './model'
import { PASSED, type Verdict, type Visit } from './passage'
import { rankKeys } from './rank-keys'
import { type Refusal, unavailable } from './refusal'

/** Each retry follows a change to the license in the instant since the last. */
const MAX_DECISIONS = 3

export function factsOf({ directory, config }: Gate, { request, credential, atMs }: Visit): Facts {
  return { request, credential, atMs, offers: directory.offers, portalUrl: config.portalUrl }
}

/** What one license has used up. Another may still serve. A full bucket is no reason to pay more: it refills. */
const SPENT: readonly ErrorCode[] = ['quota_exceeded', 'payment_required']

/** Redis knows a newer revision of the license than this gate has. */
interface Stale {
  staleAt: number
}

/** For a request with a credential, whichever door it came by: decide by its license, and admit. */
export async function applyLicense(
  gate: Gate,
  visit: Visit,
  credential: Credential,
  isFree: boolean,
): Promise<Verdict | Refusal> {
  let unknownRevision = 0
  for (let decisions = 0; decisions < MAX_DECISIONS && gate.directory.revision >= 0; decisions += 1) {
    const outcome = await tryLicenses(gate, visit, credential, isFree, unknownRevision)
    if (!('staleAt' in outcome)) return outcome
    if (!(await gate.follower.catchUp())) break
    unknownRevision = outcome.staleAt
  }
  return unavailable('Your license cannot be checked right now.')
}

/** The best license first. If each is spent, the answer is the best one's. */
async function tryLicenses(
  gate: Gate,
  visit: Visit,
  credential: Credential,
  isFree: boolean,
  unknownRevision: number,
): Promise<Verdict | Refusal | Stale> {
  const facts = factsOf(gate, visit)
  const choices = rankKeys(facts, gate.directory.keysFor(credential.names), isFree)
  const [best] = choices
  // Anyone can name a lab's public key, so only a signature that holds puts a request in that lab's ledger.
  visit.key = credential.kind === 'signature' && credential.flaw ? undefined : best?.key
  if (!best) return unknownCredential(facts, credential)
  if (best.outcome === null) return PASSED
  const offer: PriceOffer | Refusal | null = gate.protocols.readPriceOffer(visit.request)
  // Pay per crawl has a status of its own for a signature that does not hold.
  if ('code' in best.outcome) {
    return offer && best.outcome.code === 'invalid_signature' ? { status: 400, ...best.outcome } : best.outcome
  }
  if (offer && 'code' in offer) return offer

  const first = await admit(gate, facts, best.key.license, best.outcome, offer, unknownRevision)
  if (!isSpent(first)) return first
  for (const { key, outcome } of choices.slice(1)) {
    if (outcome === null || 'code' in outcome) break
    const next = await admit(gate, facts, key.license, outcome, offer, unknownRevision)
    if (isSpent(next)) continue
    visit.key = key
    return next
  }
  return first
}

/** A price that was not accepted is not that: the crawler is to be asked, and not charged on another license. */
function isSpent(outcome: Verdict | Refusal | Stale): boolean {
  return 'code' in outcome && outcome.cause === undefined && SPENT.includes(outcome.code)
}

async function admit(
  { limiter, journal }: Gate,
  facts: Facts,
  license: GateLicense,
  scope: Scope,
  offer: PriceOffer | null,
  unknownRevision: number,
): Promise<Verdict | Refusal | Stale> {
  const bargain = openBargain(facts, license, scope, offer)
  const price = decideOnPrice(facts, bargain, scope.standing)
  if ('code' in price) return price
  if (!journal.isWritable) return unavailable('Requests cannot be metered right now, so none is served.')
  if (unknownRevision > license.revision) await limiter.forgetRevision(license.id)

  const admission = await limiter.admit(license, scope.standing, Number(price.micros))
  if (admission.outcome === 'stale') return { staleAt: admission.revision }
  if (admission.outcome === 'admitted') {
    const unpromised = decideOnOverage(bargain, scope.standing, admission.place)
    if (unpromised) return admission.account.giveBack(Number(price.micros)).then(() => unpromised)
  }
  return verdictOn(facts, admission, { license, standing: scope.standing, isExcerpt: scope.isExcerpt, price, bargain })
}
