import { BORROWING_CLASSES, isAiClass } from '@/lib/crawlers/classes'
import { CRAWLERS } from '@/lib/crawlers/registry'
import type { Proof } from '@/lib/crawlers/verification/model'
import { HOUR_MS } from '@/lib/platform/clock'
import { catchesBrowsers, registeredCrawlerCaughtBy } from '../browser-text'
import { type Client, fetcherFor, isUnnamed, type Roster } from './roster'
import { type Entry, entriesOf, indexOfId, insertEntries } from './yaml-list'

/** Below this, a name turns up inside too many other words. */
const MIN_LISTED_NAME_LENGTH = 4
const ONE_DEFAULT_BOT =
  'A CrawlWall file cannot tell these clients from people, so a choice here would apply to readers too.'

/** Why no choice can work for this client, if none can. */
export function obstacleTo(roster: Roster, client: Client): string | null {
  const { name, operator } = client
  const fetcher = fetcherFor(client)
  if (fetcher) {
    return `Only a name in robots.txt: ${operator} fetches pages as ${fetcher}. To opt out, disallow ${name} there.`
  }
  if (!roster.isUnlisted(client)) return null
  if (isUnnamed(client)) return ONE_DEFAULT_BOT
  if (client.origin === 'registry') return null
  const isVague =
    name.length < MIN_LISTED_NAME_LENGTH || catchesBrowsers(name) || registeredCrawlerCaughtBy(name, client.id)
  return isVague ? `A CrawlWall file matches by plain text, and “${name}” could match other clients too.` : null
}

export function obstacleToPurpose({ policy }: Roster, purpose: string): string | null {
  return policy.dialect === 'crawlwall' && purpose === 'unknown' ? ONE_DEFAULT_BOT : null
}

export function writtenVerifier(proof: Proof | null): Entry {
  const byAddress = addressVerifier(proof)
  if (!proof?.directories?.length) return byAddress
  return { ...byAddress, ...(byAddress.type === 'none' && { type: 'signature' }), directories: [...proof.directories] }
}

/** An entry checks an address in one way. Where the registry has both, DNS has the last word, so it is the one to keep. */
function addressVerifier(proof: Proof | null): Entry {
  if (proof?.dnsSuffixes.length) return { type: 'reverse_dns', allowed_suffixes: [...proof.dnsSuffixes] }
  if (!proof?.ranges) return { type: 'none' }
  const { sources, refreshMs, maxStaleMs } = proof.ranges
  const freshness = {
    refresh: `${refreshMs / HOUR_MS}h`,
    stale_action: 'use_stale',
    max_stale: `${maxStaleMs / HOUR_MS}h`,
  }
  return { type: 'ip_ranges', sources: [...sources], ...freshness }
}

function entryFor({ id, name, operator, purpose, claim }: Client): Entry {
  const match = { user_agents: [name] }
  // An entry cannot say that its check has gaps, so the real crawler would be called an impostor.
  const proof = claim.proof?.isIncomplete ? null : claim.proof
  return { id, name, class: purpose, ...(operator && { operator }), match, verify: writtenVerifier(proof) }
}

const BORROWED_NAMES = new Set(
  CRAWLERS.flatMap(({ name, class: purpose }) => (isAiClass(purpose) ? [] : name.toLowerCase())),
)

/** Entries are tried in order: a name goes before any that is a part of it, and before any that its client borrows. */
export function listClients(text: string, roster: Roster, clients: Client[]): string {
  const isBorrower = ({ origin, purpose }: Client): boolean => origin === 'other' && BORROWING_CLASSES.includes(purpose)
  const sorted = clients.toSorted((a, b) => b.name.length - a.name.length)
  const borrowers = sorted.filter(isBorrower).map(entryFor)
  const others = sorted.filter((client) => !isBorrower(client)).map(entryFor)
  const lender = roster.policy.bots.find(({ userAgents }) => userAgents.some((name) => BORROWED_NAMES.has(name)))
  if (!lender || borrowers.length === 0) return appendBots(text, roster, [...borrowers, ...others])
  const listed = insertEntries(text, 'bots', indexOfId(entriesOf(text, 'bots'), lender.bot.id), borrowers)
  return others.length === 0 ? listed : appendBots(listed, roster, others)
}

/** At the end, but above a CrawlWall file's catch-all if that is the last. */
export function appendBots(text: string, { policy }: Roster, added: Entry[]): string {
  const entries = entriesOf(text, 'bots')
  const isDefaultLast = policy.defaultBot && indexOfId(entries, policy.defaultBot.id) === entries.length - 1
  return insertEntries(text, 'bots', entries.length - (isDefaultLast ? 1 : 0), added)
}
