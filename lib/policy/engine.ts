import { identifyClient, PERSON, UNKNOWN } from '@/lib/crawlers/identify'
import { type Claim, CRAWLERS } from '@/lib/crawlers/registry'
import type { Verification } from '@/lib/crawlers/verification/model'
import { readingsOf } from '@/lib/licensing/path-readings'
import { clientBindings, PathReading, subscriberOf, valueOfKey, withRequest } from './bindings'
import {
  type Action,
  type Bindings,
  type Bot,
  POLICY_ERROR_RULE,
  type Policy,
  type PolicyRequest,
  type PolicySite,
  type Reading,
  type Rule,
  type Ruling,
  STRICTNESS,
  UNREADABLE_PATH_RULE,
  VERIFIER_ERROR_RULE,
} from './model'

/** One client: `bot` for the rules, `claim` for the verifier and the ledger. */
export interface Identity {
  bot: Bot
  claim: Claim
}

export interface Decision extends Ruling {
  /** For a rate limit, what its key is for this request. */
  limitValue?: string
  /** For a metered request, the limit that another reading of its path falls under. */
  alsoLimited?: Decision
  /** For `runtime.policy_error`, the rule that could not be evaluated, and why. */
  failure?: { ruleId: string; message: string }
}

/** What is left to do for one client once every rule that cannot match it has been set aside. */
export interface Prospect {
  /** The rules that depend on the request, in order. */
  open: readonly Rule[]
  /** What holds if none of them matches. */
  otherwise: Decision
}

interface PlannedProspect extends Prospect {
  bindings: Bindings
  needsPath: boolean
  needsHeaders: boolean
  maxReadings: number
}

// The rules run on each reading, and a client can write a short path that has a hundred. Real paths have a few.
const READINGS_ALWAYS_TRIED = 8
const STEPS_FOR_MORE_READINGS = 50_000

function runtimeRuling(ruleId: string, action: Action): Ruling {
  return { ruleId, action, wantsReceipt: false, tags: [] }
}
const VERIFIER_ERROR = runtimeRuling(VERIFIER_ERROR_RULE, { type: 'block', status: 503, reason: 'verification_failed' })
const UNREADABLE_PATH = runtimeRuling(UNREADABLE_PATH_RULE, { type: 'block', status: 400, reason: 'unreadable_path' })

/** A policy on one site. Its decisions are pure: the same client, verification and request give the same one. */
export class PolicyEngine {
  readonly policy: Policy
  readonly site: PolicySite
  readonly #identities = new Map<Claim, Identity>()
  readonly #bySigner = new Map<string, Identity>()
  readonly #prospects = new Map<Bot, Map<Verification, PlannedProspect>>()

  /** Rules see the file's own `site.id` and `site.host`, if it has them, and always the site's real mode. */
  constructor(policy: Policy, site: PolicySite) {
    this.policy = policy
    this.site = { id: policy.site.id ?? site.id, host: policy.site.host ?? site.host, mode: site.mode }
    // The policy's own bots come first here too, and one with a built-in crawler's id takes its place.
    const builtIn = CRAWLERS.filter(
      ({ id, proof }) => proof?.directories && !policy.bots.some(({ bot }) => bot.id === id),
    )
    for (const identity of [...policy.bots, ...builtIn.map((claim) => this.#identityOf(claim))].toReversed()) {
      for (const directory of identity.claim.proof?.directories ?? []) this.#bySigner.set(directory, identity)
    }
  }

  /** Whether it is the directory of a crawler that the policy or the registry lists. */
  knowsSigner(directory: string): boolean {
    return this.#bySigner.has(directory)
  }

  /** `signer` is proven, and a user agent is only a claim. Whoever signs is no person. */
  identifySigner(named: Identity, signer: string): Identity {
    if (named.claim.class !== 'person' && named.claim.proof?.directories?.includes(signer)) return named
    return this.#bySigner.get(signer) ?? (named.claim.class === 'person' ? this.#identityOf(UNKNOWN) : named)
  }

  /** The policy's own bots come first. The same client is always the same object. */
  identify(userAgent: string): Identity {
    const { bots } = this.policy
    const lowered = bots.length > 0 ? userAgent.toLowerCase() : ''
    const listed = bots.find(({ userAgents }) => userAgents.some((text) => lowered.includes(text)))
    if (listed?.asPerson && identifyClient(userAgent) === PERSON) {
      if (!listed.asPerson.unless.some((text) => lowered.includes(text))) return listed.asPerson
    }
    return listed ?? this.#identityOf(identifyClient(userAgent))
  }

  #identityOf(claim: Claim): Identity {
    const { defaultBot } = this.policy
    let identity = this.#identities.get(claim)
    if (!identity) {
      const { id, name, operator, class: className } = claim
      identity = defaultBot
        ? { bot: defaultBot, claim: { ...claim, proof: null } }
        : { bot: { id, name, operator, class: className, claimed: name !== '' }, claim }
      this.#identities.set(claim, identity)
    }
    return identity
  }

  decide(bot: Bot, verification: Verification, request: PolicyRequest): Decision {
    const prospect = this.#planned(bot, verification)
    if (prospect.open.length === 0 && prospect.otherwise.action.type !== 'rate_limit') return prospect.otherwise
    const readings = prospect.needsPath ? readingsOf(request.path) : [request.path]
    if (!readings || readings.length > prospect.maxReadings) return UNREADABLE_PATH
    const decisions = readings.map((path) => this.#decideOn(prospect, bot, new PathReading(request, path)))
    return strictestOf(decisions) ?? UNREADABLE_PATH
  }

  /** Worked out once for each client, so that a rule costs nothing for those that it is not about. */
  prospectOf(bot: Bot, verification: Verification): Prospect {
    return this.#planned(bot, verification)
  }

  #planned(bot: Bot, verification: Verification): PlannedProspect {
    const byVerification = this.#prospects.get(bot) ?? new Map<Verification, PlannedProspect>()
    const known = byVerification.get(verification)
    if (known) return known

    const bindings = clientBindings(this.policy, this.site, bot, verification)
    const { open, otherwise } = this.#narrow(bindings, verification)
    const keys = [...open, otherwise].flatMap(({ action }) => (action.type === 'rate_limit' ? [action.key] : []))
    const reads = [...open.flatMap(({ when }) => [...when.reads]), ...keys]
    const needsPath = reads.some((name) => /^(?:request|labels)(?:\.path)?$/.test(name))
    const needsHeaders = reads.some((name) => /^request(?:\.headers.*)?$/.test(name))
    const steps = open.reduce((sum, rule) => sum + rule.steps, 1)
    const maxReadings = Math.max(READINGS_ALWAYS_TRIED, STEPS_FOR_MORE_READINGS / steps)
    const prospect = { open, otherwise, bindings, needsPath, needsHeaders, maxReadings }
    this.#prospects.set(bot, byVerification.set(verification, prospect))
    return prospect
  }

  #narrow(bindings: Bindings, { isFailure }: Verification): Prospect {
    const { dialect, failMode, rules, fallback } = this.policy
    if (isFailure && dialect === 'crawlwall' && failMode === 'block') return { open: [], otherwise: VERIFIER_ERROR }
    const open: Rule[] = []
    for (const rule of rules) {
      if (!rule.when.readsRequest) {
        const otherwise = this.#tryRule(rule, bindings)
        if (otherwise) return { open, otherwise }
      } else if (!rule.when.isRuledOut(bindings)) {
        open.push(rule)
      }
    }
    return { open, otherwise: fallback }
  }

  #decideOn(
    { open, otherwise, bindings: client, needsHeaders }: PlannedProspect,
    bot: Bot,
    reading: Reading,
  ): Decision {
    let bindings: Bindings | undefined
    const bound = (): Bindings => (bindings ??= withRequest(client, bot, reading.request, reading.path, needsHeaders))
    let decision: Decision | null = null
    for (const rule of open) {
      if (rule.when.shortcut(reading) !== false) decision = this.#tryRule(rule, bound())
      if (decision) break
    }
    decision ??= otherwise
    const { action } = decision
    if (action.type !== 'rate_limit') return decision
    const value = valueOfKey(bound(), action.key)
    const isByNetwork = action.key === 'request.ip' && this.policy.dialect === 'wayleave'
    const { ruleId, wantsReceipt, tags } = decision
    return { ruleId, action, wantsReceipt, tags, limitValue: isByNetwork ? subscriberOf(value) : value }
  }

  /** A rule that fails ends the evaluation. */
  #tryRule(rule: Rule, bindings: Bindings): Decision | null {
    const result = rule.when.test(bindings)
    if (typeof result === 'boolean') return result ? rule : null
    const reason = 'policy_evaluation_failed'
    const action: Action =
      this.policy.failMode === 'block' ? { type: 'block', status: 500, reason } : { type: 'allow', reason }
    return { ...runtimeRuling(POLICY_ERROR_RULE, action), failure: { ruleId: rule.ruleId, message: result.message } }
  }
}

/** Where a path can be read in several ways, no spelling of it may be a way round a refusal, a limit or a price. */
function strictestOf(decisions: Decision[]): Decision | undefined {
  if (decisions.length < 2) return decisions[0]
  const [strictest, ...others] = decisions.toSorted(
    ({ action: one }, { action: other }) =>
      STRICTNESS.indexOf(other.type) - STRICTNESS.indexOf(one.type) || costOf(other) - costOf(one),
  )
  const metered = others.find(({ action }) => action.type === 'allow_metered')
  return metered && strictest?.action.type === 'rate_limit' ? { ...metered, alsoLimited: strictest } : strictest
}

/** Orders actions of one type. */
function costOf(action: Action): number {
  if (action.type === 'rate_limit') return -action.rpm
  return action.type === 'allow_metered' ? Number(action.price.micros) : 0
}
