import { SAMPLE_ROBOTS } from '@/lib/catalog/origin/sample-pages'
import type { Claim } from '@/lib/crawlers/registry'
import { compileRobots } from '@/lib/crawlers/robots'
import { VERIFICATIONS, type Verification } from '@/lib/crawlers/verification/model'
import type { LedgerEvent, LedgerRecord, Tally } from '@/lib/ledger/event'
import { DAY_MS } from '@/lib/platform/clock'
import type { PolicyEngine } from '@/lib/policy/engine'
import { toPolicyRequest } from '@/lib/policy/typed-request'
import { READERS_PER_DAY, VISITORS, type Visitor } from './cast'
import { chance, type Day, delivery, PATHS, pick, refusal, visitCount, visitOf, visitTimes } from './visits'

/** A site's policy on one day of the story. */
export interface Ruler {
  engine: PolicyEngine
  version: number
}

/** Earlier visits are only counted, which keeps the seeding quick. */
const ITEMISED_DAYS = 35
const BROWSER = 'Mozilla/5.0 (X11; Linux x86_64; rv:140.0) Gecko/20100101 Firefox/140.0'
const READER_SAMPLES = 12
const robotsForbid = compileRobots(SAMPLE_ROBOTS)

/** People, and crawlers that have no license, as the site's real policy decides them. */
export function visitorRecords(day: Day, ruler: Ruler): LedgerRecord[] {
  const crawled = VISITORS.flatMap((visitor): LedgerRecord[] => {
    const { name, requestsPerDay } = visitor
    const eventAt = (atMs: number, index: number): LedgerEvent =>
      ruledVisit(day, ruler, visitor, atMs, `${ruler.engine.site.id} ${name} ${day.daysAgo} ${index}`)
    if (day.daysAgo <= ITEMISED_DAYS) return visitTimes(name, requestsPerDay, day).map(eventAt)
    return [tallyOf(eventAt(day.startMs, 0), visitCount(name, requestsPerDay, day))]
  })
  // Spread over the day, because a day of the story spans two days of the calendar.
  const readers = Array.from({ length: READER_SAMPLES }, (_, index) => {
    const atMs = day.startMs + (index * DAY_MS) / READER_SAMPLES
    const visit = ruledVisit(day, ruler, null, atMs, `reader ${day.daysAgo} ${index}`)
    const section = visit.decision === 'passed' ? undefined : `/${visit.path.split('/')[1]}/`
    return { ...tallyOf(visit, visitCount('readers', READERS_PER_DAY / READER_SAMPLES, day)), section }
  })
  return [...crawled, ...readers]
}

function ruledVisit(
  day: Day,
  { engine, version }: Ruler,
  visitor: Visitor | null,
  atMs: number,
  seed: string,
): LedgerEvent {
  const user_agent = visitor ? `${visitor.name}/1.0 (sample data)` : BROWSER
  const path = pick(PATHS, seed)
  const { bot, claim } = engine.identify(user_agent)
  const verification = sampleVerification(claim, chance(`impostor ${seed}`) < (visitor?.impostorShare ?? 0))
  // Nobody here is fast enough to meet a rate limit.
  const { ruleId, action } = engine.decide(bot, verification, toPolicyRequest({ user_agent, path }, engine.site.host))
  // A sample plan sells every path by the request, so no license is a 402.
  const code = action.type === 'block' ? 'blocked' : action.type === 'require_license' ? 'payment_required' : null
  const isEnforced = engine.site.mode === 'enforce'
  return {
    ...visitOf(day.siteId, user_agent, atMs, path),
    ...(verification.outcome === 'impostor' && { address: `198.51.100.${1 + Math.floor(chance(seed) * 250)}` }),
    ...(code && isEnforced ? refusal(code) : delivery(path, false)),
    ...(code && !isEnforced && { decision: 'would_refuse', reason: code }),
    rule_id: ruleId,
    action: action.type,
    policy_version: version,
    ...(visitor && {
      verification: verification.outcome,
      verification_reason: verification.reason,
      breaks_robots: robotsForbid(visitor.name, path),
    }),
    ...(action.type === 'allow_metered' &&
      isEnforced && {
        metered_micros: String(action.price.micros),
        metered_currency: action.price.currency,
        metered_unit: action.price.unit,
        url_origin: `http://${engine.site.host}`,
        url_tail: '',
      }),
  }
}

function sampleVerification({ proof }: Claim, isImpostor: boolean): Verification {
  if (!proof) return VERIFICATIONS.verification_not_required
  if (!isImpostor) return VERIFICATIONS.ip_range_match
  return proof.dnsSuffixes.length > 0 ? VERIFICATIONS.reverse_dns_no_ptr : VERIFICATIONS.ip_range_no_match
}

function tallyOf(visit: LedgerEvent, requests: number): Tally {
  const { at_ms, site_id, license_id, crawler, crawler_class, decision, reason, rule_id, action, verification } = visit
  const who = { site_id, license_id, crawler, crawler_class, verification }
  return {
    at_ms,
    ...who,
    decision,
    reason,
    rule_id,
    action,
    requests,
    bytes: requests * visit.bytes,
  }
}
