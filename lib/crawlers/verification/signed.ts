import type { Claim } from '../registry'
import { isBySignatureOnly, VERIFICATIONS, type Verification } from './model'

/** What came of a request's signature. `unavailable` means that its directory could not be had. */
export interface Signed {
  directory: string | null
  state: 'good' | 'invalid' | 'unavailable'
}

export function signerOf(signed: Signed | null): string {
  return signed?.state === 'good' ? (signed.directory ?? '') : ''
}

/** What a signature says of a claim. Null if the address decides: anyone can sign, so only its own directory counts. */
export function verifyBySignature({ proof }: Claim, signed: Signed | null): Verification | null {
  if (!signed) return null
  const isOwn = signed.directory !== null && Boolean(proof?.directories?.includes(signed.directory))
  if (isOwn && signed.state === 'good') return VERIFICATIONS.signature_match
  if (!proof) return signed.state === 'good' ? VERIFICATIONS.signature_unlisted : null
  if (!isOwn || !isBySignatureOnly(proof)) return null
  return signed.state === 'invalid' ? VERIFICATIONS.signature_invalid : VERIFICATIONS.signature_directory_failed
}
