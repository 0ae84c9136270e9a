import { CLIENT_CLASSES, type ClientClass, isClientClass } from '@/lib/crawlers/classes'
import { identifyClient, PERSON, UNKNOWN } from '@/lib/crawlers/identify'
import { BAD_DIRECTORY, typedDirectoryName } from '@/lib/crawlers/signatures/directory-name'
import type { Proof } from '@/lib/crawlers/verification/model'
import { HOUR_MS, SECOND_MS } from '@/lib/platform/clock'
import { catchesBrowsers } from '../browser-text'
import type { Dialect, ListedBot, Policy } from '../model'
import { didYouMean } from '../spelling'
import type { WrittenBot } from './schema'
import type { Place, YamlFile } from './yaml-file'

const DEFAULT_REFRESH_MS = 12 * HOUR_MS
const MIN_REFRESH_MS = SECOND_MS
const OWN_CLASSES = Object.keys(CLIENT_CLASSES).filter((name) => name !== 'person')
const DOMAIN = /^(?:[a-z0-9_-]+\.)*[a-z0-9_-]+$/

export function readBots(file: YamlFile, dialect: Dialect, written: WrittenBot[]): Pick<Policy, 'bots' | 'defaultBot'> {
  const ids = new Set<string>()
  const all = written.map((entry, index) => {
    const place = ['bots', index]
    if (ids.has(entry.id)) file.report('error', [...place, 'id'], `Another bot is called "${entry.id}".`)
    ids.add(entry.id)
    if (dialect === 'wayleave') checkOwnBot(file, place, entry)
    else if (!entry.verify)
      file.report('error', place, 'Give it a verify.type: none, reverse_dns, ip_ranges or signature.')
    return readBot(file, place, entry)
  })
  const defaults = all.filter(({ bot }) => !bot.claimed)
  if (dialect === 'crawlwall' && defaults.length !== 1) {
    file.report('error', ['bots'], 'A CrawlWall file needs exactly one bot with match.default: true.')
  }
  // CrawlWall tries the default bot's own user agents too, and a client that has one claims to be that bot.
  const bots = all
    .filter(({ userAgents, claim }) => userAgents.length > 0 || claim.proof?.directories)
    .map((listed) => ({ ...listed, bot: { ...listed.bot, claimed: true } }))
    .map(sparingPeople)
  return { bots, defaultBot: defaults[0]?.bot ?? null }
}

/** A CrawlWall file can tell browsers from other clients only by listing them, as with `user_agents: [Mozilla]`. */
function sparingPeople(listed: ListedBot): ListedBot {
  const { bot, claim, userAgents } = listed
  const unless = userAgents.filter((text) => !catchesBrowsers(text))
  if (unless.length === userAgents.length) return listed
  return { ...listed, asPerson: { bot, claim: { ...PERSON, proof: claim.proof }, unless } }
}

function checkOwnBot(file: YamlFile, place: Place, { id, class: className, match }: WrittenBot): void {
  if (match?.default) file.report('error', [...place, 'match', 'default'], 'Only a CrawlWall file has a default bot.')
  if (id === PERSON.id || id === UNKNOWN.id) file.report('error', [...place, 'id'], `"${id}" is taken.`)
  if (!OWN_CLASSES.includes(className)) {
    file.report(
      'error',
      [...place, 'class'],
      `Use one of: ${OWN_CLASSES.join(', ')}.${didYouMean(className, OWN_CLASSES)}`,
    )
  }
}

function readBot(file: YamlFile, place: Place, written: WrittenBot): ListedBot {
  const { id, name, operator = '', match = {} } = written
  const userAgents = match.user_agents ?? []
  const proof = readProof(file, [...place, 'verify'], written.verify)
  if (!match.default && userAgents.length === 0 && !proof?.directories) {
    file.report('error', [...place, 'match'], 'Give user_agents: the text that its user agent contains.')
  }
  return {
    bot: { id, name, operator, class: written.class, claimed: !match.default },
    claim: { id, name, operator, class: ledgerClassOf(written), proof },
    userAgents: userAgents.map((text) => text.toLowerCase()),
    line: file.lineOf(place),
  }
}

/** A CrawlWall file may call a class anything, and reports need one of ours. */
function ledgerClassOf({ class: className, match }: WrittenBot): ClientClass {
  const known = isClientClass(className) ? className : identifyClient(match?.user_agents?.[0] ?? '').class
  return known === 'person' ? 'unknown' : known
}

function readProof(file: YamlFile, place: Place, verify: WrittenBot['verify']): Proof | null {
  if (!verify) return null
  const directories = (verify.directories ?? []).flatMap((written, index) => {
    const name = typedDirectoryName(written)
    if (!name) file.report('error', [...place, 'directories', index], BAD_DIRECTORY)
    return name ?? []
  })
  if (verify.type === 'none') {
    if (directories.length > 0) file.report('warning', place, 'directories do nothing with type: none. Use signature.')
    return null
  }
  if (verify.type !== 'signature')
    return { ...readAddressProof(file, place, verify), ...(directories.length > 0 && { directories }) }
  if (!verify.directories?.length) file.report('error', place, 'signature needs directories.')
  return { dnsSuffixes: [], ranges: null, directories }
}

function readAddressProof(file: YamlFile, place: Place, verify: NonNullable<WrittenBot['verify']>): Proof {
  if (verify.type === 'reverse_dns') {
    const dnsSuffixes = (verify.allowed_suffixes ?? []).map((written, index) => {
      const suffix = written.toLowerCase().replace(/^\*?\.|\.$/g, '')
      const problem = 'Use a domain, such as googlebot.com.'
      if (!DOMAIN.test(suffix)) file.report('error', [...place, 'allowed_suffixes', index], problem)
      return suffix
    })
    if (dnsSuffixes.length === 0) file.report('error', place, 'reverse_dns needs allowed_suffixes.')
    return { dnsSuffixes, ranges: null }
  }

  const { sources = [], refresh = DEFAULT_REFRESH_MS, stale_action, max_stale = 0 } = verify
  if (sources.length === 0) file.report('error', place, 'ip_ranges needs sources.')
  for (const [index, source] of sources.entries()) {
    const url = URL.parse(source)
    if (url && /^https?:$/.test(url.protocol) && !url.username && !url.password) continue
    file.report('error', [...place, 'sources', index], 'Use an http:// or https:// URL, with no password.')
  }
  if (refresh < MIN_REFRESH_MS) file.report('error', [...place, 'refresh'], 'Use at least 1s.')
  const usesStale = stale_action === 'use_stale'
  if (usesStale && max_stale === 0) file.report('warning', place, 'use_stale does nothing without a max_stale.')
  if (!usesStale && max_stale > 0) file.report('warning', place, 'max_stale needs stale_action: use_stale.')
  return { dnsSuffixes: [], ranges: { sources, refreshMs: refresh, maxStaleMs: usesStale ? max_stale : 0 } }
}
