import { atOnce, type Steps } from '@/lib/platform/steps'
import type { Purpose } from '@/lib/policy/choices/model'
import { type Client, fetcherFor, Roster } from '@/lib/policy/choices/roster'
import { genuineOutcome, VERIFIED_AS } from '@/lib/policy/choices/treatment'
import { PolicyEngine, type Prospect } from '@/lib/policy/engine'
import type { Action, Policy, PolicySite, Rule } from '@/lib/policy/model'
import { EVERY_PATH } from './patterns'
import { compileRegions, dropRepeats, partition, pathIn, type Region } from './regions'
import { urlsOfRule } from './rule-urls'

export const SIGNALLED_USES = ['search', 'ai-train', 'ai-input', 'ai-index'] as const
export type SignalledUse = (typeof SIGNALLED_USES)[number]

const PURPOSE_OF: Record<SignalledUse, Purpose> = {
  search: 'search',
  'ai-train': 'ai_training',
  'ai-input': 'ai_assistant',
  'ai-index': 'ai_search',
}
export const MAX_POLICY_URLS = 200
const MAX_POLICY_REGIONS = 400
/** A change to the policy waits for these, on every gate. */
const MAX_DECISIONS = 8000

/** What a site's policy gives away: the uses whose crawlers it lets in with no license and at no price. */
export interface FreeUses {
  /** The narrowest first, so the last is the whole site. */
  regions: Region<SignalledUse[]>[]
  at: (path: string) => SignalledUse[]
  /** The rules that may let a crawler in or keep it out in a way that no list of paths can tell. */
  unreadRuleIds: string[]
}

/** Stands for all the crawlers of one purpose that the policy cannot tell apart. */
interface Witness {
  client: Client
  prospect: Prospect
}

type SiteNames = Omit<PolicySite, 'mode'>

/** A site keeps its compiled policy from one load to the next, whatever happens to its plans. */
const known = new WeakMap<Policy, SiteNames & { freeUses: FreeUses }>()

export function freeUsesOf(policy: Policy, site: SiteNames): FreeUses {
  return atOnce(findFreeUses(policy, site))
}

/** Takes tenths of a second for hundreds of rules, and then no time for as long as the site keeps its names. */
export function* findFreeUses(policy: Policy, { id, host }: SiteNames): Steps<FreeUses> {
  const earlier = known.get(policy)
  if (earlier?.id === id && earlier.host === host) return earlier.freeUses
  const freeUses = yield* workOut(policy, { id, host })
  known.set(policy, { id, host, freeUses })
  return freeUses
}

/**
 * A wrong "yes" to AI gives rights away, and a wrong "no" to search takes a site out of the results. So an AI use is
 * free only if every known crawler of its purpose gets in, and search is free if any search engine does.
 */
function* workOut(policy: Policy, site: SiteNames): Steps<FreeUses> {
  // As if enforced, which is what shadow mode rehearses.
  const engine = new PolicyEngine(policy, { ...site, mode: 'enforce' })
  const { clients } = new Roster(policy)
  const panels: { use: SignalledUse; witnesses: Witness[] }[] = []
  for (const use of SIGNALLED_USES) panels.push({ use, witnesses: yield* witnessesOf(engine, clients, use) })
  const undecided = panels.flatMap(({ witnesses }) => witnesses).filter(({ prospect }) => prospect.open.length > 0)
  const rules = new Set(undecided.flatMap(({ prospect }) => prospect.open))
  const maxRegions = Math.min(MAX_POLICY_REGIONS, MAX_DECISIONS / undecided.length)
  const { urls, unread } = yield* readRules([...rules], policy, maxRegions)

  function isLetIn(use: SignalledUse, { client, prospect }: Witness, path: string): boolean {
    if (prospect.open.some((rule) => unread.has(rule))) {
      const answers = [...prospect.open, prospect.otherwise].map(({ action }) => isFree(use, action))
      return use === 'search' ? answers.includes(true) : !answers.includes(false)
    }
    const request = { host: site.host, method: 'GET', path, query: '', address: '', userAgent: '', headers: [] }
    return isFree(use, engine.decide(client.bot, VERIFIED_AS[genuineOutcome(client)], request).action)
  }
  function* isFreeAt(path: string, use: SignalledUse, witnesses: Witness[]): Steps<boolean> {
    const settling = use === 'search'
    for (const witness of witnesses) {
      yield
      if (isLetIn(use, witness, path) === settling) return settling
    }
    return !settling
  }

  const all = urls.map((url): Region<SignalledUse[]> => ({ url, terms: [] }))
  for (const { url, terms } of all) {
    for (const { use, witnesses } of panels) if (yield* isFreeAt(pathIn(url), use, witnesses)) terms.push(use)
  }
  const regions = yield* dropRepeats(all, String)
  return { regions, at: compileRegions(regions, []), unreadRuleIds: [...unread].map(({ ruleId }) => ruleId) }
}

function isFree(use: SignalledUse, { type }: Action): boolean {
  return type === 'allow' || type === 'rate_limit' || (type === 'allow_metered' && use === 'search')
}

function* witnessesOf(engine: PolicyEngine, clients: readonly Client[], use: SignalledUse): Steps<Witness[]> {
  const byTreatment = new Map<string, Witness>()
  for (const client of clients.filter((one) => one.purpose === PURPOSE_OF[use] && !fetcherFor(one))) {
    yield
    const outcome = genuineOutcome(client)
    const prospect = engine.prospectOf(client.bot, VERIFIED_AS[outcome])
    const { open, otherwise } = prospect
    const isNamed = open.some(({ when }) =>
      [...when.reads].some((name) => /^bot$|[._](?:id|name|operator)$/.test(name)),
    )
    const key = [outcome, client.bot.class, isNamed && client.id, ...[...open, otherwise].map(({ ruleId }) => ruleId)]
    byTreatment.set(JSON.stringify(key), { client, prospect })
  }
  return [...byTreatment.values()]
}

function* readRules(
  rules: readonly Rule[],
  { sets }: Policy,
  maxRegions: number,
): Steps<{ urls: string[]; unread: Set<Rule> }> {
  const read: { rule: Rule; urls: ReturnType<typeof urlsOfRule> }[] = []
  for (const rule of rules) {
    yield
    read.push({ rule, urls: urlsOfRule(rule, sets) })
  }
  const named = new Set(read.flatMap(({ urls }) => urls ?? []))
  const urls = named.size <= MAX_POLICY_URLS ? yield* partition([...named]) : null
  const fits = urls !== null && urls.length <= maxRegions
  const unread = read.filter((one) => one.urls === null || (!fits && one.urls.length > 0))
  return { urls: fits ? urls : [EVERY_PATH], unread: new Set(unread.map(({ rule }) => rule)) }
}
