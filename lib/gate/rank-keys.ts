import { toMicros } from '@/lib/pricing/money'
import { decideOnKey, decideOnScope, type Facts, type Scope } from './decide'
import type { GateKey } from './directory/model'
import type { Refusal } from './refusal'

export interface Choice {
  key: GateKey
  /** Null for a free path. */
  outcome: Scope | Refusal | null
}

/**
 * An agent, or a signing key, may lead to several licenses. This gives the best for the request first, and the oldest
 * among equals. `keys` are by the age of their licenses.
 */
export function rankKeys(facts: Facts, keys: readonly GateKey[], isFree: boolean): Choice[] {
  const choices = keys.map((key) => ({
    key,
    outcome: decideOnKey(facts, key) ?? (isFree ? null : decideOnScope(facts, key)),
  }))
  if (choices.length < 2) return choices
  const currencies = keys.map(({ license }) => license.timeline.currency)
  return choices
    .map((choice) => ({ choice, rank: rankOf(facts, choice, currencies) }))
    .toSorted((one, other) => compareRanks(one.rank, other.rank))
    .map(({ choice }) => choice)
}

/** Lower is better, place by place: the whole page before an excerpt, and then the lower price. */
function rankOf(facts: Facts, { key, outcome }: Choice, currencies: string[]): number[] {
  if (outcome === null) return [0]
  if ('code' in outcome) return [2, rankOfRefusal(facts, key, outcome)]
  const { price, quota } = outcome.standing.part.segment
  const overageMicros = quota?.on_exceed === 'overage' ? toMicros(price.overage_per_1000) : 0n
  const ownMicros = [outcome.price.micros, toMicros(price.per_gb)].map(Number)
  // Amounts in different currencies cannot be compared, so the older license's currency comes first.
  const currencyPlace = ownMicros.some(Boolean) ? currencies.indexOf(key.license.timeline.currency) : -1
  return [outcome.isExcerpt ? 1 : 0, currencyPlace, ...ownMicros, Number(overageMicros)]
}

/** The refusal that tells most comes first: that of a license which would serve if it were paid, resumed or renewed. */
function rankOfRefusal(facts: Facts, key: GateKey, { code }: Refusal): number {
  if (code !== 'license_inactive' && code !== 'payment_required') return 2
  if ('code' in decideOnScope(facts, key)) return 3
  return key.license.status === 'ended' ? 1 : 0
}

function compareRanks(one: number[], other: number[]): number {
  const place = one.findIndex((value, index) => value !== other[index])
  return (one[place] ?? 0) - (other[place] ?? 0)
}
