import { hasTrueDigest } from './digest'
import { findKey, type ListedKey, MAX_KEYS } from './key-set'
import { timeProblem } from './lifetime'
import { checkSignature, fieldOf, readSignatures } from './message'

const TAG = 'http-message-signatures-directory'

export interface Download {
  url: string
  /** Names and values in turn. */
  headers: string[]
  body: Buffer
}

/** A directory need not sign its answer. If it does, each signature by one of its keys must hold. */
export async function signingProblem(
  download: Download,
  keys: readonly ListedKey[],
  nowMs: number,
): Promise<string | null> {
  const { url, headers } = download
  if (!fieldOf(headers, 'signature-input')?.includes(TAG)) return null
  const signatures = readSignatures(headers)?.filter(({ tag }) => tag === TAG)
  if (!signatures) return 'Its Signature-Input cannot be parsed.'
  if (signatures.length > MAX_KEYS) return `It has more than ${MAX_KEYS} signatures.`

  for (const signature of signatures) {
    const covers = (wanted: string): boolean => signature.components.some(({ name }) => name === wanted)
    if (covers('content-digest') && !hasTrueDigest(headers, download.body))
      return 'Its Content-Digest is not that of its body.'
    const key = findKey(keys, signature.keyId ?? '', nowMs)
    if (!key) continue
    const untimely = timeProblem(signature, nowMs)
    if (untimely) return `Its own signature ${untimely}`
    if (!covers('@authority')) return 'Its own signature does not cover "@authority";req.'
    const checked = await checkSignature({ status: 200, url, headers }, signature, key)
    if ('problem' in checked) return `Its own signature does not hold. ${checked.problem}`
  }
  return null
}
