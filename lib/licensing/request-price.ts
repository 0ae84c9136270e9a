import { toMicros } from '@/lib/pricing/money'
import type { Price } from '@/lib/pricing/price'
import { spellingsOf } from './path-readings'
import { compilePattern, fold } from './paths'

/** What one request costs by itself, and the pattern that says so: empty for the plan's own price. */
export interface RequestPrice {
  path: string
  micros: bigint
}

/** Takes the readings of one path. */
export type RequestPricer = (readings: readonly string[]) => RequestPrice

/**
 * The longest pattern that matches sets the price. A path that can be read in several ways, or in another letter
 * case, costs the most that any of them would, so that no spelling gets a page for less.
 */
export function compileRequestPrices(price: Price): RequestPricer {
  const own: RequestPrice = { path: '', micros: toMicros(price.per_request) }
  if (price.paths.length === 0) return () => own

  const rules = price.paths
    .toSorted((one, other) => other.path.length - one.path.length)
    .map(({ path, per_request }) => ({
      price: { path, micros: toMicros(per_request) },
      exact: spellingsOf(path).map(compilePattern),
      folded: spellingsOf(path).map(fold).map(compilePattern),
    }))
  const priceOf = (path: string, kind: 'exact' | 'folded'): RequestPrice =>
    rules.find((rule) => rule[kind].some((matches) => matches(path)))?.price ?? own
  // Many origins serve `/a.pdf/` as `/a.pdf`, but a folder's own price must not be lost that way.
  const bareOf = (path: string): RequestPrice[] => {
    const bare = /.\/$/.test(path) ? priceOf(fold(path.slice(0, -1)), 'folded') : own
    return bare === own ? [] : [bare]
  }

  return (readings) =>
    readings
      .flatMap((reading) => [priceOf(reading, 'exact'), priceOf(fold(reading), 'folded'), ...bareOf(reading)])
      .reduce((highest, one) => (one.micros > highest.micros ? one : highest))
}
