import { type PublicKey, readJwk } from '@/lib/crawlers/signatures/public-key'
import type { Directory } from '@/lib/gate/directory/directory'
import type { GateKey } from '@/lib/gate/directory/model'

export type Bound = Pick<Directory, 'keysFor'>

const compiled = new WeakMap<GateKey, PublicKey | null>()

export function namesOf(keyId: string | null, directory: string | null): string[] {
  return [...(keyId ? [`jwk ${keyId}`] : []), ...(directory ? [`directory ${directory}`] : [])]
}

export function isBound(bound: Bound, names: readonly string[]): boolean {
  return bound.keysFor(names).length > 0
}

export function boundKey(bound: Bound, thumbprint: string): PublicKey | null {
  const [binding] = bound.keysFor(namesOf(thumbprint, null))
  if (!binding) return null
  if (!compiled.has(binding)) {
    const key = readJwk(binding.jwk)
    compiled.set(binding, 'problem' in key ? null : key)
  }
  return compiled.get(binding) ?? null
}

/**
 * Whose request it is, if one customer has bound the key and another a directory that lists it. Anyone can list any
 * public key, so the key's own binding wins, for as long as one of its licenses has not ended.
 */
export function claimant(bound: Bound, thumbprint: string, directory: string | null): 'key' | 'directory' | 'both' {
  const [byKey, byDirectory] = [namesOf(thumbprint, null), namesOf(null, directory)].map((names) =>
    bound.keysFor(names),
  )
  if (!byKey?.length) return 'directory'
  if (!byDirectory?.length) return 'key'
  if (byKey[0]?.license.customerId === byDirectory[0]?.license.customerId) return 'both'
  return byKey.some(({ license }) => license.status !== 'ended') ? 'key' : 'directory'
}
