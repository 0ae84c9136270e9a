import { partAt } from '@/lib/pricing/timeline'
import { readingsOf } from './path-readings'
import { compileRequestPrices } from './request-price'
import type { LicenseTimeline } from './timeline'

/** What the gate would write on a billable event for this request. For events that pass no gate, such as the demo's. */
export function meterRequest(
  timeline: LicenseTimeline,
  atMs: number,
  path: string,
): { part_start_ms: number; price_micros: string; price_path: string | null } {
  const { startMs, segment } = partAt(timeline, atMs)
  const price = compileRequestPrices(segment.price)(readingsOf(path) ?? [path])
  return { part_start_ms: startMs, price_micros: String(price.micros), price_path: price.path || null }
}
