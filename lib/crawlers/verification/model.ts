import type { AddressTest } from '@/lib/platform/addresses'

/** What a crawler's operator publishes so that sites can check it. With several kinds, any one proves it. */
export interface Proof {
  /** In lower case, with no dot at either end. */
  dnsSuffixes: readonly string[]
  ranges: RangeProof | null
  /** The key directories that it signs with: see `directoryName`. */
  directories?: readonly string[]
  /** The real crawler may come from addresses that fail the check, so failing it proves nothing. */
  isIncomplete?: boolean
}

/** Such a crawler signs every request, so one in its name that is not signed is an impostor's. */
export function isBySignatureOnly(proof: Proof | null): boolean {
  return Boolean(proof?.directories?.length) && !proof?.ranges && proof?.dnsSuffixes.length === 0
}

export interface RangeProof {
  sources: readonly string[]
  refreshMs: number
  /** How long past `refreshMs` a copy still counts. Zero fails closed. */
  maxStaleMs: number
}

/** The last good copy of one published document. */
export interface RangeCopy {
  contains: AddressTest
  fetchedAtMs: number
}

export const OUTCOMES = ['verified', 'impostor', 'unchecked'] as const
export type Outcome = (typeof OUTCOMES)[number]

export const OUTCOME_NAMES: Record<Outcome, string> = {
  verified: 'Verified',
  impostor: 'Impostor',
  unchecked: 'Could not be checked',
}

/** `isFailure` marks a check that should have been possible, as opposed to one that never is. */
const REASONS = {
  reverse_dns_match: { outcome: 'verified', words: 'Its address has a name of the operator’s that leads back to it.' },
  ip_range_match: { outcome: 'verified', words: 'Its address is in the operator’s published list.' },
  ip_range_match_stale: { outcome: 'verified', words: 'Its address is in an overdue copy of the operator’s list.' },
  signature_match: { outcome: 'verified', words: 'It is signed with a key from the operator’s directory.' },
  signature_missing: { outcome: 'impostor', words: 'It is not signed with a key from the operator’s directory.' },
  signature_invalid: {
    outcome: 'impostor',
    words: 'It names the operator’s directory, but its signature does not hold.',
  },
  reverse_dns_no_ptr: { outcome: 'impostor', words: 'Its address has no name in DNS.' },
  reverse_dns_no_roundtrip_match: {
    outcome: 'impostor',
    words: 'Its address has no name of the operator’s that leads back to it.',
  },
  ip_range_no_match: { outcome: 'impostor', words: 'Its address is not in the operator’s published list.' },
  ip_range_no_match_stale: {
    outcome: 'impostor',
    words: 'Its address is not in an overdue copy of the operator’s list.',
  },
  verification_not_required: { outcome: 'unchecked', words: 'There is no published way to check it.' },
  signature_unlisted: {
    outcome: 'unchecked',
    words: 'Its signature is good, but anyone can sign, and its directory is no listed crawler’s.',
  },
  incomplete_proof: {
    outcome: 'unchecked',
    words: 'Its address is not a known one, but the operator’s records do not cover all of its addresses.',
  },
  link_preview: { outcome: 'unchecked', words: 'Link previews come from readers’ own devices too.' },
  private_address: { outcome: 'unchecked', words: 'Its address is private: a proxy’s, or this network’s own.' },
  cdn_address: { outcome: 'unchecked', words: 'Its address is a CDN’s, which hides the real one.' },
  no_address: { outcome: 'unchecked', words: 'Its address is not known.' },
  ptr_lookup_failed: { outcome: 'unchecked', isFailure: true, words: 'DNS did not answer for its address.' },
  forward_lookup_failed: { outcome: 'unchecked', isFailure: true, words: 'DNS did not answer for its name.' },
  signature_directory_failed: {
    outcome: 'unchecked',
    isFailure: true,
    words: 'The operator’s key directory could not be fetched.',
  },
  ip_range_refresh_failed: {
    outcome: 'unchecked',
    isFailure: true,
    words: 'There is no current copy of the operator’s list.',
  },
} as const satisfies Record<string, { outcome: Outcome; isFailure?: true; words: string }>

export type VerificationReason = keyof typeof REASONS

export interface Verification {
  outcome: Outcome
  reason: VerificationReason
  isFailure: boolean
  words: string
}

/** One object for each reason, so that results can be compared and used as keys. */
export const VERIFICATIONS = Object.fromEntries(
  Object.entries(REASONS).map(([reason, facts]) => [reason, { reason, isFailure: false, ...facts }]),
) as Record<VerificationReason, Verification>
