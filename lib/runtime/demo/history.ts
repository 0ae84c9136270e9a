import { hash } from 'node:crypto'
import { SAMPLE_PAGES } from '@/lib/catalog/sample-pages'
import { isAiClass } from '@/lib/crawlers/classes'
import { identifyClient } from '@/lib/crawlers/identify'
import type { LedgerEvent, LedgerRecord, Tally } from '@/lib/ledger/event'
import type { LicenseView } from '@/lib/licensing/license-schemas'
import { readingsOf } from '@/lib/licensing/path-readings'
import { compilePathRules } from '@/lib/licensing/paths'
import { DAY_MS } from '@/lib/platform/clock'
import { ERRORS, type ErrorCode } from '@/lib/platform/errors'
import { newId } from '@/lib/platform/ids'
import { periodAt } from '@/lib/pricing/periods'
import { HISTORY_DAYS, PASSING_CRAWLERS, READERS_PER_DAY, type SampleLab } from './cast'

export interface CrawlingLab {
  lab: SampleLab
  license: LicenseView
  keyId: string
  startedAtMs: number
  suspendedAtMs: number
}

type Outcome = Pick<LedgerEvent, 'decision' | 'reason' | 'status' | 'bytes' | 'billable'>

const PATHS = SAMPLE_PAGES.map(({ path }) => path)

/** Some weeks of traffic up to `nowMs`. The figures come from fixed seeds, so every demo tells the same story. */
export function generateHistory(siteId: string, labs: CrawlingLab[], nowMs: number): LedgerRecord[] {
  const fromMs = nowMs - HISTORY_DAYS * DAY_MS
  const crawled = PASSING_CRAWLERS.flatMap(({ name, requestsPerDay }) =>
    visitTimes(name, requestsPerDay, fromMs, nowMs).map((atMs, index): LedgerEvent => {
      const visit = visitOf(siteId, `${name}/1.0 (sample data)`, atMs, pick(PATHS, `${name} ${index}`))
      const outcome = isAiClass(visit.crawler_class) ? refusal('license_required') : delivery(visit.path, false)
      return { ...visit, ...outcome }
    }),
  )
  return [...crawled, ...labs.flatMap((lab) => labEvents(siteId, lab, nowMs)), ...readers(siteId, fromMs, nowMs)]
}

function labEvents(siteId: string, crawling: CrawlingLab, nowMs: number): LedgerEvent[] {
  const { lab, license, keyId, startedAtMs, suspendedAtMs } = crawling
  const rules = compilePathRules(license.entitlement)
  const allowed = PATHS.filter((path) => rules(readingsOf(path) ?? []))
  const userAgent = `${lab.name.replaceAll(' ', '')}Bot/1.0 (sample data)`
  // A suspended crawler goes on knocking for a day.
  const untilMs = Math.min(nowMs, suspendedAtMs + DAY_MS)

  return visitTimes(lab.name, lab.requestsPerDay, startedAtMs, untilMs).map((atMs, index) => {
    const luck = chance(`${lab.name} luck ${index}`)
    const path = pick(luck < 0.08 ? PATHS : allowed, `${lab.name} ${index}`)
    let outcome = delivery(path, true)
    if (atMs >= suspendedAtMs) outcome = refusal('license_inactive')
    else if (!allowed.includes(path)) outcome = refusal('not_licensed')
    else if (luck > 0.97) outcome = refusal('rate_limited')
    return {
      ...visitOf(siteId, userAgent, atMs, path),
      ...outcome,
      license_id: license.id,
      customer_id: license.customer_id,
      key_id: keyId,
      part_start_ms: outcome.billable ? periodAt(startedAtMs, atMs).startMs : null,
      price_micros: outcome.billable ? '0' : null,
    }
  })
}

function readers(siteId: string, fromMs: number, nowMs: number): Tally[] {
  const byDay = new Map<number, number[]>()
  for (const atMs of visitTimes('readers', READERS_PER_DAY / 20, fromMs, nowMs)) {
    const day = Math.floor(atMs / DAY_MS)
    byDay.set(day, [...(byDay.get(day) ?? []), atMs])
  }
  return [...byDay.values()].map(([atMs = fromMs, ...rest]) => {
    const requests = 20 * (rest.length + 1)
    const who = { site_id: siteId, license_id: null, crawler: '', crawler_class: 'person' } as const
    return {
      ...who,
      id: newId('tal', atMs),
      at_ms: atMs,
      decision: 'passed',
      reason: null,
      requests,
      bytes: requests * 24_000,
    }
  })
}

/** About `perDay` moments a day: more as the weeks pass, and fewer at weekends. */
function visitTimes(seed: string, perDay: number, fromMs: number, untilMs: number): number[] {
  const times: number[] = []
  for (let day = 0; fromMs + day * DAY_MS < untilMs; day++) {
    const dayStartMs = fromMs + day * DAY_MS
    const isWeekend = [0, 6].includes(new Date(dayStartMs).getUTCDay())
    const count = perDay * (0.6 + day / HISTORY_DAYS / 2 + chance(`${seed} ${day}`) / 3) * (isWeekend ? 0.7 : 1)
    for (let visit = 0; visit < count; visit++)
      times.push(dayStartMs + Math.floor(chance(`${seed} ${day} ${visit}`) * DAY_MS))
  }
  return times.filter((atMs) => atMs < untilMs)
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
