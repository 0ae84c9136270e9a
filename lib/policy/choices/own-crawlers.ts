import { z } from 'zod'
import { PERSON, UNKNOWN } from '@/lib/crawlers/identify'
import { crawlerId } from '@/lib/crawlers/registry'
import { BAD_DIRECTORY, typedDirectoryName } from '@/lib/crawlers/signatures/directory-name'
import type { Proof } from '@/lib/crawlers/verification/model'
import { requireStaff } from '@/lib/platform/caller'
import { DAY_MS, HOUR_MS } from '@/lib/platform/clock'
import type { Context } from '@/lib/platform/context'
import { fieldError, WayleaveError } from '@/lib/platform/errors'
import { line, optionalLine, slugFrom } from '@/lib/platform/fields'
import { parseInput } from '@/lib/platform/input'
import { catchesBrowsers, MIN_TEXT_LENGTH, registeredCrawlerCaughtBy } from '../browser-text'
import { appendBots, writtenVerifier } from './bot-entries'
import { crawlerRuleId, impostorRuleId } from './choice-rules'
import type { Draft } from './draft'
import { PURPOSES } from './model'
import type { Client } from './roster'
import { requireClient, revisePolicy } from './site-policy'
import { withChoiceRenewed } from './write-choice'
import { type Entry, entriesOf, indexOfId, isEntry, removeEntry, replaceEntry } from './yaml-list'

const FRESHNESS = { refreshMs: 6 * HOUR_MS, maxStaleMs: 3 * DAY_MS }

const suffixField = line(253)
  .toLowerCase()
  .overwrite((suffix) => suffix.replace(/^\*?\.|\.$/g, ''))
  .regex(/^(?:[a-z0-9_-]+\.)+[a-z0-9_-]+$/, 'Use a domain, such as crawl.example.com.')

const sourceField = line(2000).refine((source) => {
  const url = URL.parse(source)
  return url && /^https?:$/.test(url.protocol) && !url.username && !url.password
}, 'Use an http:// or https:// URL, with no password.')

const directoryField = line(2000)
  .refine((written) => typedDirectoryName(written) !== null, BAD_DIRECTORY)
  .overwrite((written) => typedDirectoryName(written) ?? written)

export const ownCrawlerInput = z
  .strictObject({
    name: line(100),
    operator: optionalLine(100).default(''),
    purpose: z.enum(PURPOSES, `Use one of: ${PURPOSES.join(', ')}.`),
    user_agents: z
      .array(line(300))
      .max(100, 'Give at most 100.')
      .default([])
      .describe('A request is this crawler’s if its user agent contains any of these, in any letter case.'),
    dns_suffixes: z.array(suffixField).max(50, 'Give at most 50.').default([]),
    range_urls: z.array(sourceField).max(20, 'Give at most 20.').default([]),
    directories: z
      .array(directoryField)
      .max(50, 'Give at most 50.')
      .default([])
      .describe('A request that is signed with a key of one of these is this crawler’s, and verified.'),
  })
  .refine(({ user_agents, directories }) => user_agents.length > 0 || directories.length > 0, {
    path: ['user_agents'],
    error: 'Give the text that its user agent contains.',
  })
  .refine(({ dns_suffixes, range_urls }) => dns_suffixes.length === 0 || range_urls.length === 0, {
    path: ['range_urls'],
    error: 'Verify by DNS or by address lists, not by both.',
  })
export type OwnCrawler = z.output<typeof ownCrawlerInput>

export const savedCrawlerView = z.object({ id: z.string(), name: z.string(), version: z.int() })
export type SavedCrawlerView = z.output<typeof savedCrawlerView>

export async function addCrawler(context: Context, slug: string, input: unknown): Promise<SavedCrawlerView> {
  requireStaff(context.caller, 'admin')
  const fields = parseInput(ownCrawlerInput, input)
  const { name } = fields
  return revisePolicy(context, slug, ({ draft: old }) => {
    const id = newIdFor(old, name)
    checkFields(old, id, fields)
    const added = old.with(appendBots(old.text, old.roster, [toEntry({ id }, fields)]))
    const draft = withChoiceRenewed(added, requireClient(added, id))
    return { draft, note: `Added the crawler ${name}.`, answer: { id, name } }
  })
}

/** Its id stays, and with it its choice and any rule that names it. */
export async function replaceCrawler(
  context: Context,
  slug: string,
  writtenId: string,
  input: unknown,
): Promise<SavedCrawlerView> {
  requireStaff(context.caller, 'admin')
  const fields = parseInput(ownCrawlerInput, input)
  const { name } = fields
  return revisePolicy(context, slug, ({ draft: old }) => {
    const client = requireOwn(old, writtenId)
    const { id } = client
    checkFields(old, id, fields, client)
    const entries = entriesOf(old.text, 'bots')
    const index = indexOfId(entries, id)
    const edited = old.with(replaceEntry(old.text, 'bots', index, toEntry(entries[index] ?? {}, fields, client)))
    const draft = fields.purpose === client.purpose ? edited : withChoiceRenewed(edited, requireClient(edited, id))
    return { draft, note: `Changed the crawler ${name}.`, answer: { id, name } }
  })
}

/** Its choice goes with it. */
export async function removeCrawler(context: Context, slug: string, writtenId: string): Promise<void> {
  requireStaff(context.caller, 'admin')
  await revisePolicy(context, slug, ({ draft: old }) => {
    const { id, name } = requireOwn(old, writtenId)
    const ruleIds = [crawlerRuleId(id), impostorRuleId(id)]
    const text = ruleIds.reduce((rest, ruleId) => removeEntry(rest, 'rules', ruleId), removeEntry(old.text, 'bots', id))
    return { draft: old.with(text), note: `Removed the crawler ${name}.`, answer: {} }
  })
}

function requireOwn(draft: Draft, id: string): Client {
  const client = requireClient(draft, id)
  if (client.origin === 'policy') return client
  throw new WayleaveError('conflict', `${client.name} is built in. Only the policy’s own crawlers can be changed.`)
}

/** A name that a built-in bot has keeps that bot's id, so that its choice carries over. */
function newIdFor({ roster, policy }: Draft, name: string): string {
  const known = roster.byName(name)
  if (known?.origin === 'other' && known.id === crawlerId(name)) return known.id
  const stem = slugFrom(name) || 'crawler'
  const reserved = [PERSON.id, UNKNOWN.id, policy.defaultBot?.id]
  let id = stem
  for (let count = 2; roster.byId(id) || reserved.includes(id); count += 1) id = `${stem}-${count}`
  return id
}

/** What the entry already says is the publisher's own doing, and is not checked again. */
function checkFields({ roster, policy }: Draft, id: string, { name, user_agents }: OwnCrawler, old?: Client): void {
  const namesake = name === old?.name ? undefined : roster.byName(name)
  if (namesake && namesake.id !== id) throw fieldError('name', `${namesake.name} is already in the table.`, 'conflict')

  for (const [index, text] of user_agents.entries()) {
    const lowered = text.toLowerCase()
    if (old?.userAgents.includes(lowered)) continue
    const refuse = (problem: string): never => {
      throw fieldError(`user_agents.${index}`, `“${text}” ${problem}`)
    }
    if (catchesBrowsers(text)) refuse('would match people’s browsers. Use the crawler’s own name, such as ExampleBot.')
    if (text.length < MIN_TEXT_LENGTH) refuse(`is too short. Use at least ${MIN_TEXT_LENGTH} characters.`)
    const registered = registeredCrawlerCaughtBy(text, id)
    if (registered) refuse(`would also match ${registered}. Use text that only this crawler sends.`)
    const other = policy.bots.find(
      ({ bot, userAgents }) => bot.id !== id && userAgents.some((taken) => lowered.includes(taken)),
    )
    if (other) refuse(`already belongs to ${other.bot.name}.`)
  }
}

/** Keeps what the form does not ask about, such as how often a list is fetched or a CrawlWall file's own class. */
function toEntry(written: Entry, fields: OwnCrawler, old?: Client): Entry {
  const { operator: _, ...kept } = written
  const { name, operator, purpose, user_agents, dns_suffixes, range_urls, directories } = fields
  const ranges = range_urls.length > 0 ? { sources: range_urls, ...FRESHNESS } : null
  const proof: Proof = { dnsSuffixes: dns_suffixes, ranges, directories }
  const keepsRanges = ranges && old?.proof?.ranges && isEntry(written.verify)
  const { directories: _old, ...byRanges } = Object(written.verify) as Entry
  return {
    ...kept,
    name,
    class: purpose === old?.purpose ? written.class : purpose,
    ...(operator && { operator }),
    match: { user_agents },
    verify: keepsRanges
      ? { ...byRanges, sources: range_urls, ...(directories.length > 0 && { directories }) }
      : writtenVerifier(proof),
  }
}

/** In the letter case that the file has, which the compiled policy does not keep. */
export function definitionOf({ text }: Draft, { id, name, operator, purpose, proof }: Client): OwnCrawler {
  const entries = entriesOf(text, 'bots')
  const match = entries[indexOfId(entries, id)]?.match
  return {
    name,
    operator,
    purpose,
    user_agents: [(isEntry(match) && match.user_agents) || []].flat().map(String),
    dns_suffixes: [...(proof?.dnsSuffixes ?? [])],
    range_urls: [...(proof?.ranges?.sources ?? [])],
    directories: [...(proof?.directories ?? [])],
  }
}
