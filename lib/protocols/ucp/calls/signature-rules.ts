import { timeProblem } from '@/lib/crawlers/signatures/lifetime'
import type { MessageSignature } from '@/lib/crawlers/signatures/message'
import { MINUTE_MS, SECOND_MS } from '@/lib/platform/clock'
import { breachOf as breachOfWebBotAuth, LIMITS } from '../../web-bot-auth/profile'
import { TAG } from '../../web-bot-auth/tag'
import { AUGUST, type Version } from '../wire/versions'

// What UCP asks of a signature, beyond RFC 9421.

/** Of a signature that says when it was created, and not when it expires. */
const MAX_AGE_MS = 5 * MINUTE_MS
const MAX_COMPONENTS = 32
const IN_TARGET_URI = ['@authority', '@path', '@query']

export interface Circumstances {
  version: Version
  /** As the caller addressed it. */
  url: string
  headers: Headers
  hasBody: boolean
  nowMs: number
}

/** April's version says nothing of tags. */
export function hasWebBotAuthShape({ tag }: MessageSignature, version: Version): boolean {
  return version === AUGUST && tag === TAG
}

/** Finishes "The signature …", if it breaks a rule. No key is needed to tell. */
export function breachOf(signature: MessageSignature, circumstances: Circumstances): string | null {
  const { label, components, keyId, tag, createdSeconds, expiresSeconds, alone } = signature
  const { version, nowMs } = circumstances
  if (alone.signature === null) return `is missing: the Signature header has no readable "${label.slice(0, 100)}".`
  if (version === AUGUST && tag !== null && tag !== TAG) return `has a tag. Leave it out, or use "${TAG}".`
  if (!keyId) return 'has no keyid. Give the kid of a key in your profile.'
  if (components.length > MAX_COMPONENTS) return `covers more than ${MAX_COMPONENTS} components.`
  const missing = requiredComponents(circumstances).filter((name) => !covers(signature, name))
  if (missing.length > 0) return `must also cover ${missing.map((name) => `"${name}"`).join(' ')}.`

  // There the key alone decides the algorithm, so Web Bot Auth's own list of them is not asked.
  if (hasWebBotAuthShape(signature, version))
    return breachOfWebBotAuth({ ...signature, algorithm: null }, { nowMs, hasAgentHeader: true, limits: LIMITS })
  if (createdSeconds !== null && expiresSeconds === null && createdSeconds * SECOND_MS < nowMs - MAX_AGE_MS)
    return `was created over ${MAX_AGE_MS / MINUTE_MS} minutes ago. Sign each attempt anew, or give it an expires.`
  return timeProblem(signature, nowMs)
}

function requiredComponents({ version, url, headers, hasBody }: Circumstances): string[] {
  const ifSent = ['ucp-agent', 'idempotency-key', ...(version === AUGUST ? ['signature-agent'] : [])]
  return [
    '@method',
    '@authority',
    '@path',
    ...(new URL(url).search ? ['@query'] : []),
    ...ifSent.filter((name) => headers.has(name)),
    ...(hasBody ? ['content-digest', 'content-type'] : []),
  ]
}

/** Of Signature-Agent, the signature's own member is enough. Any other header counts only whole. */
function covers({ components, label }: MessageSignature, wanted: string): boolean {
  return components.some(({ name, member }) => {
    if (name === '@target-uri') return IN_TARGET_URI.includes(wanted)
    return name === wanted && (member === null || (name === 'signature-agent' && member === label))
  })
}
