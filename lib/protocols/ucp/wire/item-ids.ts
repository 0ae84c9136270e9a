import type { Price } from '@/lib/pricing/price'

// A product is a public plan, and goes by its slug. Its variant is its interval.

export function variantIdOf(slug: string, interval: Price['interval']): string {
  return `${slug}:${interval}`
}

/** `interval` is null for a product's id. Whether there is such a plan is for the caller to find. */
export function readItemId(id: string): { slug: string; interval: string | null } {
  const colon = id.indexOf(':')
  return colon < 0 ? { slug: id, interval: null } : { slug: id.slice(0, colon), interval: id.slice(colon + 1) }
}
