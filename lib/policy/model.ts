import type { CelInput } from '@bufbuild/cel'
import type { Claim } from '@/lib/crawlers/registry'

/** CrawlWall's files keep CrawlWall's defaults, and know only the crawlers that they list. */
export type Dialect = 'wayleave' | 'crawlwall'

export interface MeteredPrice {
  micros: bigint
  currency: string
  unit: string
}

export type Action = { reason: string } & (
  | { type: 'allow' | 'require_license' }
  | { type: 'block'; status: number }
  | { type: 'rate_limit'; key: string; rpm: number }
  | { type: 'allow_metered'; price: MeteredPrice }
)

/** The laxest first. */
export const STRICTNESS: Action['type'][] = ['allow', 'allow_metered', 'rate_limit', 'require_license', 'block']

/** What a rule, or the policy itself, says to do. */
export interface Ruling {
  ruleId: string
  action: Action
  wantsReceipt: boolean
  tags: readonly string[]
}

export type Bindings = Record<string, CelInput>

export interface Condition {
  text: string
  /** Such as `request.path`; a bare `request` if it takes the variable whole. */
  reads: ReadonlySet<string>
  readsRequest: boolean
  /** Anything but true or an error is false. */
  test(bindings: Bindings): boolean | Error
  /** What `test` would answer, far sooner; or undefined. */
  shortcut: (reading: Reading) => boolean | undefined
  /** Whether it is false for this client on this site, whatever the request. */
  isRuledOut(bindings: Bindings): boolean
}

export interface Rule extends Ruling {
  priority: number
  when: Condition
  /** About how many operations its condition takes at worst. */
  steps: number
  line: number
}

/** A client as rules see it. */
export interface Bot extends Pick<Claim, 'id' | 'name' | 'operator'> {
  /** Free text in a CrawlWall file. */
  class: string
  claimed: boolean
}

export interface ListedBot {
  bot: Bot
  /** As the ledger and the verifier see it. */
  claim: Claim
  /** In lower case. */
  userAgents: readonly string[]
  /** If any of those is text that browsers send: a browser is this bot to the rules, and a person to the ledger. */
  asPerson?: { bot: Bot; claim: Claim; unless: readonly string[] }
  line: number
}

export interface PolicySite {
  id: string
  host: string
  mode: string
}

export interface Policy {
  dialect: Dialect
  /** What the file says of its site. */
  site: Partial<PolicySite>
  failMode: 'allow' | 'block'
  /** In the file's order, without the default. */
  bots: readonly ListedBot[]
  /** A CrawlWall file's catch-all. */
  defaultBot: Bot | null
  sets: ReadonlyMap<string, SetValue>
  /** In the order that they are tried. */
  rules: readonly Rule[]
  fallback: Ruling
  hashesLicensedContent: boolean
}

export type SetValue = string | number | bigint | boolean | null | SetValue[] | Map<string, SetValue>

export interface PolicyRequest {
  /** With any port. */
  host: string
  method: string
  /** As it came off the wire: still encoded, one character a byte. */
  path: string
  /** As sent, with its `?`; or empty. */
  query: string
  address: string
  userAgent: string
  /** Names and values in turn. */
  headers: readonly string[]
  /** The directory whose key signed it, if that is proven. */
  signer?: string
}

/** A request under one reading of its path. */
export interface Reading {
  readonly request: PolicyRequest
  readonly path: string
  readonly foldedPath: string
  /** By lower-case name. */
  readonly headers: ReadonlyMap<string, string>
}

/** An error refuses the file. A warning does not. */
export interface Problem {
  severity: 'error' | 'warning'
  line: number
  message: string
}

export const DEFAULT_RULE = 'runtime.default_action'
export const POLICY_ERROR_RULE = 'runtime.policy_error'
export const VERIFIER_ERROR_RULE = 'runtime.verifier_error'
export const UNREADABLE_PATH_RULE = 'runtime.unreadable_path'

/** The fields of each variable but `sets`. */
export const FIELDS = {
  bot: ['id', 'name', 'class', 'operator', 'claimed', 'verified', 'impostor', 'verification'],
  request: ['host', 'method', 'path', 'query', 'ip', 'user_agent', 'signer', 'headers'],
  site: ['id', 'host', 'mode'],
  labels: ['bot_id', 'host', 'path'],
} as const
