import { isIP } from 'node:net'
import { isPrivate } from '@/lib/platform/addresses'
import type { Clock } from '@/lib/platform/clock'
import type { Dns } from '@/lib/platform/dns'
import type { Claim } from '../registry'
import { cdnOf } from './cdns'
import { isBySignatureOnly, type RangeCopy, type RangeProof, VERIFICATIONS, type Verification } from './model'
import { ReverseDns } from './reverse-dns'

export interface VerifierParts {
  dns: Dns
  copyOf: (url: string) => RangeCopy | undefined
  now: Clock
}

/** Whether a client is the crawler that it names, if no signature has settled that. */
export class Verifier {
  readonly #parts: VerifierParts
  readonly #reverseDns: ReverseDns

  constructor(parts: VerifierParts) {
    this.#parts = parts
    this.#reverseDns = new ReverseDns(parts.dns, parts.now)
  }

  /** Takes a normalised address. It never rejects, and gives a promise only when it has to ask DNS. */
  verify({ proof, class: className }: Claim, address: string): Verification | Promise<Verification> {
    if (className === 'link_preview' && !proof) return VERIFICATIONS.link_preview
    if (!proof) return VERIFICATIONS.verification_not_required
    if (isBySignatureOnly(proof)) return VERIFICATIONS.signature_missing
    if (!isIP(address)) return VERIFICATIONS.no_address

    const byList = proof.ranges && this.#checkRanges(proof.ranges, address)
    if (byList?.outcome === 'verified') return byList
    if (isPrivate(address)) return VERIFICATIONS.private_address
    if (cdnOf(address, this.#parts.copyOf)) return VERIFICATIONS.cdn_address

    function excuse(result: Verification): Verification {
      if (className === 'link_preview' && result.outcome !== 'verified') return VERIFICATIONS.link_preview
      return proof?.isIncomplete && result.outcome === 'impostor' ? VERIFICATIONS.incomplete_proof : result
    }
    if (byList && proof.dnsSuffixes.length === 0) return excuse(byList)
    // A list may lag behind a new address, so where there is DNS it has the last word.
    return this.#reverseDns.check(address, proof.dnsSuffixes).then(excuse)
  }

  #checkRanges({ sources, refreshMs, maxStaleMs }: RangeProof, address: string): Verification {
    const nowMs = this.#parts.now()
    let miss = VERIFICATIONS.ip_range_no_match
    for (const url of sources) {
      const copy = this.#parts.copyOf(url)
      const overdueMs = nowMs - (copy?.fetchedAtMs ?? Number.NEGATIVE_INFINITY) - refreshMs
      if (!copy || overdueMs > maxStaleMs) {
        miss = VERIFICATIONS.ip_range_refresh_failed
      } else if (copy.contains(address)) {
        return overdueMs > 0 ? VERIFICATIONS.ip_range_match_stale : VERIFICATIONS.ip_range_match
      } else if (overdueMs > 0 && !miss.isFailure) {
        miss = VERIFICATIONS.ip_range_no_match_stale
      }
    }
    return miss
  }
}
