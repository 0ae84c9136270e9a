import type { BulkDelivery } from '@/lib/platform/generated/client'
import type { Usage } from '@/lib/pricing/charges'
import type { Line } from '@/lib/pricing/line'
import { monthOfUsage, priceMonth } from '@/lib/pricing/month'
import type { Timeline } from '@/lib/pricing/timeline'

// Pure functions. The cost that is shown and the check on each download both come from here.

export type AddedLine = Pick<Line, 'description' | 'quantity' | 'amountMicros'>
type StoredUsage = Omit<Usage, 'priceMicros'> & { priceMicros: string }

/** One row for each part and price. */
export function mergeUsage(rows: readonly Usage[]): Usage[] {
  const merged = new Map<string, Usage>()
  for (const { partStartMs, pricePath, priceMicros, requests, bytes } of rows) {
    const key = `${partStartMs} ${priceMicros} ${pricePath}`
    const sum = merged.get(key) ?? { partStartMs, pricePath, priceMicros, requests: 0, bytes: 0 }
    merged.set(key, { ...sum, requests: sum.requests + requests, bytes: sum.bytes + bytes })
  }
  return [...merged.values()]
}

export function usageOfDelivery({ usage }: Pick<BulkDelivery, 'usage'>): Usage[] {
  return (usage as StoredUsage[]).map((row) => ({ ...row, priceMicros: BigInt(row.priceMicros) }))
}

export function toStoredUsage(rows: readonly Usage[]): StoredUsage[] {
  return mergeUsage(rows).map((row) => ({ ...row, priceMicros: String(row.priceMicros) }))
}

/**
 * What a delivery adds to the license's months: their price with it, less their price without it.
 * `ledger` holds `billed` already, and not yet `coming`.
 */
export function linesAdded(
  timeline: Timeline,
  ledger: readonly Usage[],
  billed: readonly Usage[],
  coming: readonly Usage[],
): AddedLine[] {
  const withIt = mergeUsage([...ledger, ...coming])
  const without = mergeUsage([
    ...ledger,
    ...billed.map((row) => ({ ...row, requests: -row.requests, bytes: -row.bytes })),
  ])
  const months = new Set([...billed, ...coming].map((row) => monthOfUsage(timeline, row)))
  return [...months].flatMap((month) => {
    const before = new Map(priceMonth(timeline, month, without).lines.map((line) => [line.key, line]))
    return priceMonth(timeline, month, withIt)
      .lines.map(({ key, description, quantity, amountMicros }) => ({
        description,
        quantity: quantity - (before.get(key)?.quantity ?? 0),
        amountMicros: amountMicros - (before.get(key)?.amountMicros ?? 0n),
      }))
      .filter(({ quantity, amountMicros }) => quantity !== 0 || amountMicros !== 0n)
  })
}
