import { CLIENT_CLASSES } from '@/lib/crawlers/classes'
import { BUILT_IN_CLAIMS } from '@/lib/crawlers/identify'
import { OUTCOMES } from '@/lib/crawlers/verification/model'
import { atOnce, type Steps } from '@/lib/platform/steps'
import type { Vocabulary } from './cel/check'
import { compileCondition } from './cel/condition'
import { roomForExpressions } from './cel/expression-size'
import { readAction } from './file/actions'
import { readBots } from './file/bots'
import { parseYaml } from './file/parse-yaml'
import { policyFile, TEXT_KEYS, VERSIONS, type WrittenPolicy, type WrittenRule } from './file/schema'
import { type Place, YamlFile } from './file/yaml-file'
import { type Action, DEFAULT_RULE, type Dialect, type Policy, type Problem, type Rule, type SetValue } from './model'

export interface Compiled {
  /** Null if any problem is an error. */
  policy: Policy | null
  /** By line. */
  problems: Problem[]
  /** The line on which a key stands, or the nearest that the file has. */
  lineOf: (place: Place) => number
}

/** Of all rules together. A request that took more would hold up every other in its process. */
export const MAX_STEPS = 2_000_000
const STEPS_OF_A_SLOW_RULE = 50_000

interface Reading {
  file: YamlFile
  dialect: Dialect
  wantsReceipt: (action: Action, isAsked?: boolean) => boolean
}

/** Reads a policy, ours or CrawlWall's. It does no I/O, and never throws for what the text holds. */
export function compilePolicy(text: string): Compiled {
  return atOnce(compileInSteps(text))
}

export function* compileInSteps(text: string): Steps<Compiled> {
  const file = new YamlFile(text, TEXT_KEYS, yield* parseYaml(text, TEXT_KEYS))
  yield
  if (!file.hasErrors && file.value === null) file.report('error', [], 'The policy is empty.')
  const dialect = dialectOf(file.value)
  // CrawlWall loads a file with a stray key, so here too it must load.
  const written = file.hasErrors ? null : file.read(policyFile, dialect === 'crawlwall' ? 'warning' : 'error')
  const policy = written && (yield* readPolicy(file, dialect, written))
  const problems = file.problems.toSorted((a, b) => a.line - b.line)
  return { policy: file.hasErrors ? null : policy, problems, lineOf: (place) => file.lineOf(place) }
}

/** CrawlWall lets a file leave out its version, but never its default bot. */
function dialectOf(value: unknown): Dialect {
  const { version, bots } = Object(value) as { version?: unknown; bots?: unknown }
  if (typeof version === 'string' && version.trim()) {
    return version.trim().toLowerCase() === VERSIONS.crawlwall ? 'crawlwall' : 'wayleave'
  }
  const isDefault = (bot: { match?: { default?: unknown } } | null): boolean => Boolean(bot?.match?.default)
  return Array.isArray(bots) && bots.some(isDefault) ? 'crawlwall' : 'wayleave'
}

function* readPolicy(file: YamlFile, dialect: Dialect, written: WrittenPolicy): Steps<Policy> {
  const { site, runtime, receipts } = written
  noteIgnoredSettings(file, written)
  const hasReceipts = receipts?.enabled ?? dialect === 'wayleave'
  const wantsReceipt = ({ type }: Action, isAsked = false): boolean =>
    hasReceipts && (isAsked || type === 'allow_metered')
  const bots = readBots(file, dialect, written.bots ?? [])
  const sets = toSets(written.sets ?? {})
  const vocabulary = { sets, values: valuesOf(bots), hasRoomFor: roomForExpressions() }
  const fallback = { ...runtime?.default_action, type: runtime?.default_action?.type ?? 'allow' }
  const action = readAction(file, dialect, ['runtime', 'default_action'], fallback)
  return {
    dialect,
    site: { id: site?.id, host: site?.host, mode: site?.mode === 'observe' ? 'shadow' : site?.mode },
    failMode: runtime?.fail_mode ?? (dialect === 'crawlwall' ? 'block' : 'allow'),
    ...bots,
    sets,
    rules: yield* readRules({ file, dialect, wantsReceipt }, written.rules ?? [], vocabulary),
    fallback: { ruleId: DEFAULT_RULE, action, wantsReceipt: wantsReceipt(action), tags: [] },
    hashesLicensedContent: receipts?.hash_licensed_content ?? false,
  }
}

function noteIgnoredSettings(file: YamlFile, { ledger, receipts }: WrittenPolicy): void {
  if (ledger?.enabled === false) file.report('warning', ['ledger'], 'Requests are recorded all the same.')
  if (receipts?.enabled && receipts.signer?.key_file) {
    file.report('warning', ['receipts', 'signer'], 'Receipts are signed with this install’s own key instead.')
  }
}

function* readRules(
  { file, dialect, wantsReceipt }: Reading,
  written: WrittenRule[],
  vocabulary: Vocabulary,
): Steps<Rule[]> {
  const ids = new Set<string>()
  let stepsLeft = MAX_STEPS
  const rules: Rule[] = []
  for (const [index, { id, priority = 0, when, audit, ...rest }] of written.entries()) {
    yield
    const place = ['rules', index]
    if (ids.has(id)) file.report('error', [...place, 'id'], `Another rule is called "${id}".`)
    if (id.startsWith('runtime.')) file.report('error', [...place, 'id'], 'Ids that start with "runtime." are taken.')
    ids.add(id)
    const { condition, faults, steps } = compileCondition(when, vocabulary)
    for (const { severity, message, offset } of faults) file.report(severity, [...place, 'when'], message, offset)
    if (stepsLeft >= 0 && steps > stepsLeft) {
      file.report(
        'error',
        [...place, 'when'],
        'One request would take too long. Shorten the lists, or unnest the loops.',
      )
    } else if (steps > STEPS_OF_A_SLOW_RULE) {
      file.report('warning', [...place, 'when'], 'It goes through so long a list that it will slow requests down.')
    }
    stepsLeft -= steps
    const action = readAction(file, dialect, [...place, 'action'], rest.action)
    const ruling = { ruleId: id, action, wantsReceipt: wantsReceipt(action, audit?.receipt), tags: audit?.tags ?? [] }
    if (condition) rules.push({ ...ruling, priority, when: condition, steps, line: file.lineOf(place) })
  }
  // CrawlWall breaks ties by id. The sort is stable, so ours keep the file's order.
  const byId = (one: Rule, other: Rule): number => Buffer.compare(Buffer.from(one.ruleId), Buffer.from(other.ruleId))
  return rules.toSorted(
    (one, other) => one.priority - other.priority || (dialect === 'crawlwall' ? byId(one, other) : 0),
  )
}

function valuesOf({ bots, defaultBot }: Pick<Policy, 'bots' | 'defaultBot'>): Vocabulary['values'] {
  const known = [...bots.map(({ bot }) => bot), ...(defaultBot ? [defaultBot] : BUILT_IN_CLAIMS)]
  const classes = defaultBot ? known.map((bot) => bot.class) : Object.keys(CLIENT_CLASSES)
  return new Map<string, ReadonlySet<string>>([
    ['bot.id', new Set(known.map(({ id }) => id))],
    ['bot.class', new Set(classes)],
    ['bot.operator', new Set(known.map(({ operator }) => operator))],
    ['bot.verification', new Set(OUTCOMES)],
  ])
}

function toSets(written: object): Map<string, SetValue> {
  return new Map(Object.entries(written).map(([key, value]) => [key, toSetValue(value)]))
}

/** CEL's whole numbers are bigints. */
function toSetValue(value: unknown): SetValue {
  if (Array.isArray(value)) return value.map(toSetValue)
  if (typeof value === 'object' && value !== null) return toSets(value)
  return Number.isSafeInteger(value) ? BigInt(value as number) : (value as SetValue)
}
