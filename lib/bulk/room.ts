import type { Budget, Meter } from '@/lib/pricing/budget'
import { bytesIn, overageOf, pricesIn, requestsIn, type Usage } from '@/lib/pricing/charges'
import type { Part } from '@/lib/pricing/timeline'
import type { CostView } from './schemas'

// Foresees what the gate's script will say, so it counts as that does: in millionths, with no line rounded.

/** What is left of each limit. Null for one that the license does not have. */
export interface Room {
  requests: number | null
  capMicros: number | null
  creditMicros: number | null
  /** The limit that `more` would pass. */
  limitOn(more: readonly Usage[]): CostView['limited_by']
}

function inPart(usage: readonly Usage[], { startMs }: Part): Usage[] {
  return usage.filter(({ partStartMs }) => partStartMs === startMs)
}

function costOf({ part, overageMicros, perGbMicros, share }: Meter, usage: readonly Usage[]): number {
  const rows = inPart(usage, part)
  const thousands = Math.ceil(overageOf(part, requestsIn(rows)) / 1000)
  return (Number(pricesIn(rows)) + thousands * overageMicros + (bytesIn(rows) * perGbMicros) / 1e9) * share
}

function spentOf({ earlier, meter }: Budget, usage: readonly Usage[]): { inMonth: number; uninvoiced: number } {
  let [inMonth, before] = [0, 0]
  for (const [place, one] of earlier.entries()) {
    inMonth += costOf(one, usage)
    if ((earlier[place + 1] ?? meter).part.month === one.part.month) continue
    before += Math.max(0, inMonth - one.spareMicros)
    inMonth = 0
  }
  inMonth += costOf(meter, usage)
  return { inMonth, uninvoiced: before + inMonth }
}

export function roomOf(part: Part, budget: Budget | null, ledger: readonly Usage[]): Room {
  const spent = budget ? spentOf(budget, ledger) : { inMonth: 0, uninvoiced: 0 }
  const left = (limit: number | null | undefined, used: number): number | null =>
    typeof limit === 'number' ? Math.max(0, limit - used) : null
  const requests = left(part.includedRequests, requestsIn(inPart(ledger, part)))
  const capMicros = left(budget?.capMicros, spent.inMonth)
  const creditMicros = left(budget?.creditMicros, spent.uninvoiced)

  function limitOn(more: readonly Usage[]): CostView['limited_by'] {
    if (part.segment.quota?.on_exceed === 'block' && requests !== null && requestsIn(more) > requests) return 'quota'
    const addedMicros = budget ? spentOf(budget, [...ledger, ...more]).inMonth - spent.inMonth : 0
    if (capMicros !== null && addedMicros >= capMicros + 0.5) return 'cap'
    return creditMicros !== null && addedMicros >= creditMicros + 0.5 ? 'credit' : null
  }
  return { requests, capMicros, creditMicros, limitOn }
}
