import type { MessageSignature } from '@/lib/crawlers/signatures/message'
import type { Refusal } from '@/lib/gate/refusal'

export function invalid(message: string): Refusal {
  return { code: 'invalid_signature', message }
}

export function unparsable(message: string): Refusal {
  return { ...invalid(message), status: 400 }
}

export function overused(message: string): Refusal {
  return { ...invalid(message), status: 429, retryAfterSeconds: 1 }
}

export const BY_TEST_KEY = invalid('The signature is by a test key of RFC 9421, which anyone can sign with.')

export function mismatch({ components }: MessageSignature, method: string, urls: string[]): Refusal {
  // Without the query, which may hold a secret.
  const places = urls.map((url) => url.replace(/\?.*/s, '').slice(0, 300)).join(' or ')
  const hasMember = components.some(({ member }) => member !== null)
  const hint = hasMember ? " With ;key=, the base has only that member's value, and not the whole header." : ''
  return invalid(`The signature does not match its key and this request, read as ${method} ${places}.${hint}`)
}
