import { readOptional } from '@/components/forms/read'
import { fieldError } from '@/lib/platform/errors'
import { reasonOf } from '@/lib/platform/outage'

/** Takes one key by itself too, and a text as a chat or a mail leaves it. */
export function readKeySet(data: FormData): unknown {
  const pasted = readOptional(data, 'jwks')
  if (!pasted) return null
  if (pasted.includes('-----BEGIN'))
    throw fieldError('jwks', 'This is a PEM file. Convert its public key to a JWK first.')
  const text = pasted
    .replace(/^```\w*|```$/g, '')
    .replaceAll('\u00a0', ' ')
    .replace(/[“”]/g, '"')
  try {
    const value: unknown = JSON.parse(text)
    return typeof value === 'object' && value !== null && 'kty' in value ? { keys: [value] } : value
  } catch (error) {
    throw fieldError('jwks', `Paste a JWK or a key set. This is not JSON: ${reasonOf(error)}.`)
  }
}
