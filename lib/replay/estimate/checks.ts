import type { Claim } from '@/lib/crawlers/registry'
import { isBySignatureOnly, VERIFICATIONS, type Verification } from '@/lib/crawlers/verification/model'
import { normaliseAddress } from '@/lib/platform/addresses'
import { MINUTE_MS } from '@/lib/platform/clock'
import type { LoadingVerifier } from '@/lib/policy/sources/verifiers'
import { detached, entryOf } from './counting'

// Neither is a failure of the crawler's or of the gate's, so neither may set off a policy's `fail_mode`.
export const NOT_LOOKED_UP: Verification = {
  ...VERIFICATIONS.ptr_lookup_failed,
  isFailure: false,
  words: 'Only DNS could tell, and it was not asked or did not answer.',
}
export const NO_LIST: Verification = {
  ...VERIFICATIONS.ip_range_refresh_failed,
  isFailure: false,
  words: 'There was no current copy of the operator’s list.',
}

/** What the gateway, with the client's real address, DNS and the lists, would have been able to check. */
export const MISSING_CHECKS: ReadonlySet<Verification> = new Set([
  NOT_LOOKED_UP,
  NO_LIST,
  VERIFICATIONS.cdn_address,
  VERIFICATIONS.private_address,
  VERIFICATIONS.no_address,
])

export const MAX_DNS_ADDRESSES = 10_000
const MAX_DNS_TIME_MS = 5 * MINUTE_MS
const MAX_REMEMBERED = 30_000
const MAX_CLIENT_LENGTH = 100
const NO_RANGES = { sources: [], refreshMs: 0, maxStaleMs: 0 }

/** Empty if the log has a host name, or nothing. */
export function addressOf(client: string): string {
  if (client.length > MAX_CLIENT_LENGTH) return ''
  // Of a forwarded list, only the last entry is not the client's own word.
  // OpenLiteSpeed puts a quote before each line.
  const last = client.slice(client.lastIndexOf(',') + 1).replace(/^"(?!.*")/, '')
  // grep puts the file's name and the line's number in front.
  return normaliseAddress(last) ?? normaliseAddress(last.replace(/^[^:]+:(?:\d+:(?=[\d.]+$))?/, '')) ?? ''
}

type Check = Verification | Promise<Verification>

/** Verifies each crawler's addresses once, by the lists, and by DNS only if asked to and only so often. */
export class Checks {
  readonly #verifier: LoadingVerifier
  readonly #known = new Map<Claim, Map<string, Check>>()
  #knownCount = 0
  #lookupsLeft: number
  readonly #dnsDeadlineMs = performance.now() + MAX_DNS_TIME_MS

  constructor(verifier: LoadingVerifier, usesDns: boolean) {
    this.#verifier = verifier
    this.#lookupsLeft = usesDns ? MAX_DNS_ADDRESSES : 0
  }

  of(claim: Claim, client: string): Check {
    // A log has no signatures.
    if (!claim.proof || isBySignatureOnly(claim.proof)) {
      return claim.class === 'link_preview' ? VERIFICATIONS.link_preview : VERIFICATIONS.verification_not_required
    }
    if (client.length > MAX_CLIENT_LENGTH) return VERIFICATIONS.no_address
    const known = this.#known.get(claim)?.get(client)
    if (known) return known
    if (++this.#knownCount > MAX_REMEMBERED) {
      this.#known.clear()
      this.#knownCount = 0
    }
    const byClient = entryOf(this.#known, claim, () => new Map<string, Check>())
    const key = detached(client)
    const checking = this.#check(claim, addressOf(key)).then((verification) => {
      byClient.set(key, verification)
      return verification
    })
    byClient.set(key, checking)
    return checking
  }

  async #check(claim: Claim, address: string): Promise<Verification> {
    const proof = { dnsSuffixes: [], ranges: claim.proof?.ranges ?? NO_RANGES }
    const byList = await this.#verifier.verify({ ...claim, proof }, address)
    if (byList.outcome !== 'impostor' && !byList.isFailure) return byList
    if (!claim.proof?.dnsSuffixes.length) return byList.isFailure ? NO_LIST : byList

    // Where there is DNS it has the last word, so a list alone proves no impostor.
    if (this.#lookupsLeft === 0 || performance.now() > this.#dnsDeadlineMs) return NOT_LOOKED_UP
    this.#lookupsLeft -= 1
    const byDns = await this.#verifier.verify(claim, address)
    return byDns.isFailure ? NOT_LOOKED_UP : byDns
  }
}
