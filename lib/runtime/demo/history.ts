import { hash } from 'node:crypto'
import { SAMPLE_PAGES } from '@/lib/catalog/sample-pages'
import { isAiClass } from '@/lib/crawlers/classes'
import { identifyClient } from '@/lib/crawlers/identify'
import type { LedgerEvent, LedgerRecord, Tally } from '@/lib/ledger/event'
import { meterRequest } from '@/lib/licensing/metering'
import { readingsOf } from '@/lib/licensing/path-readings'
import { compilePathRules } from '@/lib/licensing/paths'
import type { LicenseTimeline } from '@/lib/licensing/timeline'
import { DAY_MS } from '@/lib/platform/clock'
import { ERRORS, type ErrorCode } from '@/lib/platform/errors'
import type { License } from '@/lib/platform/generated/client'
import { newId } from '@/lib/platform/ids'
import { segmentAt } from '@/lib/pricing/timeline'
import { HISTORY_DAYS, PASSING_CRAWLERS, READERS_PER_DAY } from './cast'
import type { SampleLab } from './labs'

// The figures come from fixed seeds, so every demo tells the same story.

/** The 24 hours from `startMs`. No license changes within them. */
export interface Day {
  siteId: string
  startMs: number
  daysAgo: number
}

export interface CrawlingLab {
  lab: SampleLab
  keyId: string
  license: Pick<License, 'id' | 'customerId' | 'status' | 'unpaidFrom'>
  timeline: LicenseTimeline
}

type Outcome = Pick<LedgerEvent, 'decision' | 'reason' | 'status' | 'bytes' | 'billable'>

const PATHS = SAMPLE_PAGES.map(({ path }) => path)
/** Earlier visits without a key are only counted, which keeps the seeding quick. */
const ITEMISED_DAYS = 35

/** People, and crawlers that have no license. */
export function visitorRecords(day: Day): LedgerRecord[] {
  const crawled = PASSING_CRAWLERS.flatMap(({ name, requestsPerDay }): LedgerRecord[] => {
    const userAgent = `${name}/1.0 (sample data)`
    const eventAt = (atMs: number, index: number): LedgerEvent => {
      const visit = visitOf(day.siteId, userAgent, atMs, pick(PATHS, `${name} ${day.daysAgo} ${index}`))
      return {
        ...visit,
        ...(isAiClass(visit.crawler_class) ? refusal('license_required') : delivery(visit.path, false)),
      }
    }
    if (day.daysAgo <= ITEMISED_DAYS) return visitTimes(name, requestsPerDay, day).map(eventAt)
    return [tallyOf(day, visitCount(name, requestsPerDay, day), eventAt(day.startMs, 0))]
  })
  const person = { crawler: '', crawler_class: 'person', decision: 'passed', reason: null, bytes: 24_000 } as const
  // In two halves, because a day of the story spans two days of the calendar.
  const readers = [day, { ...day, startMs: day.startMs + DAY_MS / 2 }].map((half) =>
    tallyOf(half, visitCount('readers', READERS_PER_DAY / 2, day), person),
  )
  return [...crawled, ...readers]
}

export function labEvents(day: Day, { lab, keyId, license, timeline }: CrawlingLab): LedgerEvent[] {
  const { entitlement, isTrial } = segmentAt(timeline, day.startMs)
  const rules = compilePathRules(entitlement)
  const allowed = PATHS.filter((path) => rules(readingsOf(path) ?? []))
  const prices = new Map(allowed.map((path) => [path, meterRequest(timeline, day.startMs, path)]))
  const userAgent = `sample-${lab.email.split('@')[0]}-bot/1.0 (sample data)`
  // A trial's quota is a hard limit, which this pace stays under.
  const perDay = isTrial ? lab.requestsPerDay / 2 : lab.requestsPerDay

  return visitTimes(lab.name, perDay, day).map((atMs, index) => {
    const seed = `${lab.name} ${day.daysAgo} ${index}`
    const luck = chance(`luck ${seed}`)
    const path = pick(luck < 0.08 ? PATHS : allowed, seed)
    let outcome = delivery(path, true)
    if (license.status !== 'active') outcome = refusal('license_inactive')
    else if (license.unpaidFrom && atMs >= license.unpaidFrom.getTime()) outcome = refusal('payment_required')
    else if (!allowed.includes(path)) outcome = refusal('not_licensed')
    else if (luck > 0.97) outcome = refusal('rate_limited')
    return {
      ...visitOf(day.siteId, userAgent, atMs, path),
      ...outcome,
      ...(outcome.billable && prices.get(path)),
      license_id: license.id,
      customer_id: license.customerId,
      key_id: keyId,
    }
  })
}

type Counted = Pick<Tally, 'crawler' | 'crawler_class' | 'decision' | 'reason' | 'bytes'>

function tallyOf(day: Day, requests: number, { crawler, crawler_class, decision, reason, bytes }: Counted): Tally {
  const where = { id: newId('tal', day.startMs), at_ms: day.startMs, site_id: day.siteId, license_id: null }
  return { ...where, crawler, crawler_class, decision, reason, requests, bytes: requests * bytes }
}

/** About `perDay`: more as the months pass, and fewer at weekends. */
function visitCount(seed: string, perDay: number, { startMs, daysAgo }: Day): number {
  const isWeekend = [0, 6].includes(new Date(startMs + DAY_MS / 2).getUTCDay())
  const growth = (1 - daysAgo / HISTORY_DAYS) / 2
  return Math.round(perDay * (0.6 + growth + chance(`${seed} ${daysAgo}`) / 3) * (isWeekend ? 0.7 : 1))
}

function visitTimes(seed: string, perDay: number, day: Day): number[] {
  return Array.from(
    { length: visitCount(seed, perDay, day) },
    (_, visit) => day.startMs + Math.floor(chance(`${seed} ${day.daysAgo} ${visit}`) * DAY_MS),
  )
}

function visitOf(siteId: string, userAgent: string, atMs: number, path: string): Omit<LedgerEvent, keyof Outcome> {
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

function delivery(path: string, isLicensed: boolean): Outcome {
  const bytes = 12_000 + Math.floor(chance(path) * 30_000)
  return { decision: isLicensed ? 'licensed' : 'passed', reason: null, status: 200, bytes, billable: isLicensed }
}

function refusal(reason: ErrorCode): Outcome {
  return { decision: 'refused', reason, status: ERRORS[reason].status, bytes: 0, billable: false }
}

/** Favours the first entries, as traffic favours a few pages. */
function pick(paths: string[], seed: string): string {
  return paths[Math.floor(chance(`pick ${seed}`) ** 1.8 * paths.length)] ?? '/'
}

/** From 0 up to 1, and always the same for one seed. */
function chance(seed: string): number {
  return hash('sha256', seed, 'buffer').readUInt32BE() / 2 ** 32
}
