import { hash } from 'node:crypto'
import { SAMPLE_PAGES } from '@/lib/catalog/origin/sample-pages'
import { identifyClient } from '@/lib/crawlers/identify'
import type { LedgerEvent } from '@/lib/ledger/event'
import { DAY_MS } from '@/lib/platform/clock'
import { ERRORS, type ErrorCode } from '@/lib/platform/errors'
import { newId } from '@/lib/platform/ids'
import { HISTORY_DAYS } from './cast'

// The figures come from fixed seeds, so every demo tells the same story.

/** The 24 hours from `startMs`. No license changes within them. */
export interface Day {
  siteId: string
  startMs: number
  daysAgo: number
}

export type Outcome = Pick<LedgerEvent, 'decision' | 'reason' | 'status' | 'bytes' | 'billable'>

export const PATHS = SAMPLE_PAGES.map(({ path }) => path)

/** About `perDay`: more as the months pass, and fewer at weekends. */
export function visitCount(seed: string, perDay: number, { startMs, daysAgo }: Day): number {
  const isWeekend = [0, 6].includes(new Date(startMs + DAY_MS / 2).getUTCDay())
  const growth = (1 - daysAgo / HISTORY_DAYS) / 2
  return Math.round(perDay * (0.6 + growth + chance(`${seed} ${daysAgo}`) / 3) * (isWeekend ? 0.7 : 1))
}

export function visitTimes(seed: string, perDay: number, day: Day): number[] {
  return Array.from(
    { length: visitCount(seed, perDay, day) },
    (_, visit) => day.startMs + Math.floor(chance(`${seed} ${day.daysAgo} ${visit}`) * DAY_MS),
  )
}

export function visitOf(
  siteId: string,
  userAgent: string,
  atMs: number,
  path: string,
): Omit<LedgerEvent, keyof Outcome> {
  const claim = identifyClient(userAgent)
  return {
    id: newId('evt', atMs),
    at_ms: atMs,
    host: 'gateway',
    site_id: siteId,
    license_id: null,
    customer_id: null,
    key_id: null,
    part_start_ms: null,
    price_micros: null,
    price_path: null,
    method: 'GET',
    path,
    // A range that is kept for examples.
    address: `203.0.113.${1 + Math.floor(chance(userAgent) * 250)}`,
    user_agent: userAgent,
    crawler: claim.name,
    crawler_class: claim.class,
  }
}

export function delivery(path: string, isLicensed: boolean): Outcome {
  const bytes = 12_000 + Math.floor(chance(path) * 30_000)
  return { decision: isLicensed ? 'licensed' : 'passed', reason: null, status: 200, bytes, billable: isLicensed }
}

export function refusal(reason: ErrorCode): Outcome {
  return { decision: 'refused', reason, status: ERRORS[reason].status, bytes: 0, billable: false }
}

/** Favours the first entries, as traffic favours a few pages. */
export function pick(paths: string[], seed: string): string {
  return paths[Math.floor(chance(`pick ${seed}`) ** 1.8 * paths.length)] ?? '/'
}

/** From 0 up to 1, and always the same for one seed. */
export function chance(seed: string): number {
  return hash('sha256', seed, 'buffer').readUInt32BE() / 2 ** 32
}
