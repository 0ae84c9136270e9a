import knownBots from 'crawler-user-agents'
import { isbot } from 'isbot'
import { LRUCache } from 'lru-cache'
import type { ClientClass } from './classes'
import { AI_CRAWLERS } from './registry'

/** Who a user agent says it is. Nothing here checks that it is true. */
export interface Claim {
  /** From a fixed list, never the client's own text; empty if it names no known crawler. */
  name: string
  class: ClientClass
}

const PERSON: Claim = { name: '', class: 'person' }
const UNKNOWN: Claim = { name: '', class: 'unknown' }
const MAX_USER_AGENT_LENGTH = 512

const AI_BY_TOKEN = new Map(AI_CRAWLERS.map((crawler) => [crawler.name.toLowerCase(), crawler]))
const AI_TOKEN = new RegExp(`(?<![a-z0-9])(?:${[...AI_BY_TOKEN.keys()].join('|')})(?![a-z0-9])`, 'i')

/** The first tag that a bot has decides. */
const CLASS_BY_TAG: [string, ClientClass][] = [
  ['social-preview', 'link_preview'],
  ['feed-reader', 'feed_reader'],
  ['monitoring', 'monitor'],
  ['search-engine', 'search'],
]

function classOf(tags: readonly string[]): ClientClass {
  if (tags.includes('ai-crawler')) return tags.includes('search-engine') ? 'ai_search' : 'ai_training'
  return CLASS_BY_TAG.find(([tag]) => tags.includes(tag))?.[1] ?? 'unknown'
}

// The package has tags, but its types for ES modules leave them out.
const OTHER_BOTS = (knownBots as ((typeof knownBots)[number] & { tags?: string[] })[])
  .map(({ pattern, instances, tags = [] }) => {
    const expression = new RegExp(pattern)
    const spelling = expression.exec(instances[0] ?? '')?.[0] ?? pattern
    const name = /\w[\w .!-]{0,38}\w/.exec(spelling)?.[0] ?? ''
    return { expression, claim: { name, class: classOf(tags) } }
  })
  // A feed reader that also names its HTTP library is a feed reader.
  .toSorted((a, b) => Number(a.claim.class === 'unknown') - Number(b.claim.class === 'unknown'))

const recent = new LRUCache<string, Claim>({ max: 5000 })

export function identifyClient(userAgent: string): Claim {
  const text = userAgent.slice(0, MAX_USER_AGENT_LENGTH)
  let claim = recent.get(text)
  if (!claim) {
    claim = readClaim(text)
    // A copy, because a slice keeps the whole header in memory.
    recent.set(structuredClone(text), claim)
  }
  return claim
}

function readClaim(userAgent: string): Claim {
  if (userAgent.trim() === '') return UNKNOWN
  const crawler = AI_BY_TOKEN.get(AI_TOKEN.exec(userAgent)?.[0].toLowerCase() ?? '')
  if (crawler) return { name: crawler.name, class: crawler.class }
  if (!isbot(userAgent)) return PERSON
  return OTHER_BOTS.find(({ expression }) => expression.test(userAgent))?.claim ?? UNKNOWN
}
