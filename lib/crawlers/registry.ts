import { DAY_MS, HOUR_MS } from '@/lib/platform/clock'
import { type ClientClass, isClientClass } from './classes'
import entries from './registry.json' with { type: 'json' }
import type { Proof } from './verification/model'

/** Who a client says it is. */
export interface Claim {
  /** What a policy calls it. */
  id: string
  /** From the registry or the policy, never the client's own text; empty if it names no known crawler. */
  name: string
  operator: string
  class: ClientClass
  /** Null if its operator publishes no way to check it. */
  proof: Proof | null
}

/** Operators add addresses rarely, so a list that cannot be fetched is better than none for a few days. */
const FRESHNESS = { refreshMs: 6 * HOUR_MS, maxStaleMs: 3 * DAY_MS }

export function crawlerId(name: string): string {
  return name.toLowerCase().replace(/[^a-z0-9]+/g, '-')
}

/** AI crawlers, and the search engines that can be verified. A name is the product token in the user agent. */
export const CRAWLERS: readonly Claim[] = entries.map((entry) => {
  const { name, operator, class: className, ranges, dns, directories, incomplete: isIncomplete } = entry
  if (!isClientClass(className)) throw new Error(`registry.json: ${name} has the class ${className}`)
  const proof = { dnsSuffixes: dns ?? [], ranges: ranges ? { sources: ranges, ...FRESHNESS } : null, isIncomplete }
  const known = directories ? { ...proof, directories } : ranges || dns ? proof : null
  return { id: crawlerId(name), name, operator, class: className, proof: known }
})
